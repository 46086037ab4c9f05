//! What the contacts of a step add up to.

use glam::Vec3;

use super::Far;
use crate::{BodyId, SimulatedBody};

/// What a body touches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Partner {
    /// The [`Collider`](crate::Collider) with this id.
    Collider(u64),
    /// Another body.
    Body(BodyId),
}

/// All of a body's contact with one partner in one step, in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Touch {
    /// What it touches.
    pub partner: Partner,
    /// The centre of pressure, at the start of the step.
    pub position: Vec3,
    /// The mean unit normal, towards the body.
    pub normal: Vec3,
    /// On the body, in N s.
    pub impulse: Vec3,
    /// On the body, about `position`, in N m s.
    pub angular_impulse: Vec3,
    /// The sum of the impulses along the normals.
    pressure: f32,
}

/// Adds to each member's touches, at the end of a step or of a part of one.
pub(crate) fn report(members: &mut [SimulatedBody], seconds: f32) {
    for index in 0..members.len() {
        let mut list = std::mem::take(&mut members[index].contacts.list);
        let (id, center) = (members[index].id, members[index].state.frame.center);
        for contact in list.iter_mut().filter(|contact| contact.presses()) {
            contact.note_slip(&members[index]);
            if contact.partner == Partner::Body(id) {
                continue;
            }
            let (position, impulse) = (
                center + contact.position.as_dvec3(),
                contact.force / seconds,
            );
            let mut add = |member: usize, partner: Partner, side: f32| {
                let member = &mut members[member];
                let arm = (position - member.chord.frame.center).as_vec3();
                add_up(
                    &mut member.touches,
                    partner,
                    arm,
                    contact.normal * side,
                    impulse * side,
                );
            };
            add(index, contact.partner, 1.0);
            if let Far::Soft { member, .. } = contact.far {
                add(member, Partner::Body(id), -1.0);
            }
        }
        // A rigid body's forces are no guess at a soft one's.
        let is_spent = |member: usize| members[member].stepper.is_spent();
        list.retain(|contact| {
            !is_spent(index) && !matches!(contact.far, Far::Soft { member, .. } if is_spent(member))
        });
        members[index].contacts.list = list;
    }
}

impl SimulatedBody {
    pub(in crate::dynamics) fn close_touches(&mut self) {
        self.touches.retain(|touch| touch.pressure > 0.0);
        for touch in &mut self.touches {
            let arm = touch.position / touch.pressure;
            touch.angular_impulse -= arm.cross(touch.impulse);
            touch.position = self.chord.frame.center.as_vec3() + arm;
            touch.normal = touch.normal.normalize_or(Vec3::Y);
        }
    }
}

/// Until the sums are done, positions are from the body's centre, and weighted by pressure.
fn add_up(touches: &mut Vec<Touch>, partner: Partner, arm: Vec3, normal: Vec3, impulse: Vec3) {
    let place = touches
        .iter()
        .position(|touch| touch.partner == partner)
        .unwrap_or_else(|| {
            touches.push(Touch {
                partner,
                position: Vec3::ZERO,
                normal: Vec3::ZERO,
                impulse: Vec3::ZERO,
                angular_impulse: Vec3::ZERO,
                pressure: 0.0,
            });
            touches.len() - 1
        });
    let (touch, pressure) = (&mut touches[place], normal.dot(impulse));
    touch.position += arm * pressure;
    touch.normal += normal * pressure;
    touch.impulse += impulse;
    touch.angular_impulse += arm.cross(impulse);
    touch.pressure += pressure;
}
