//! Solving an island's contacts by projected Gauss-Seidel, with Coulomb's cone.

use glam::{Mat3A, Vec3, Vec3A};
use pulp::Simd;

use super::{Contact, Far, Partner, RigidMass, Row};
use crate::{
    SimulatedBody,
    dynamics::step::Twist,
    lanes::{Blocks, Registers, vectorized},
};

const MAX_SWEEPS: u32 = 12;

/// How far the contacts have moved a collider that gives way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pushed {
    partner: Partner,
    twist: Twist,
}

struct Press<'a> {
    members: &'a mut [SimulatedBody],
    loose: Vec<Pushed>,
}

/// Changes the forces until no contact is off by more than `tolerance` metres, and moves the members' guesses by that.
pub(crate) fn press(members: &mut [SimulatedBody], seconds: f32, tolerance: f32) {
    let is_pressed =
        |member: &SimulatedBody| !member.contacts.list.is_empty() || member.grab.is_some();
    if !members.iter().any(is_pressed) {
        return;
    }
    let mut press = Press {
        loose: std::mem::take(&mut members[0].contacts.loose),
        members,
    };
    press.loose.clear();
    press.for_each_contact(Press::set_up);
    (press.members.iter_mut()).for_each(|member| member.contacts.stirred_until = 0);
    for sweep in 0..MAX_SWEEPS {
        for member in press.members.iter_mut() {
            if member.solve_grab(seconds) >= tolerance {
                member.contacts.stirred_until = sweep + 1;
            }
        }
        vectorized!(|simd| press.sweep(simd, sweep, tolerance));
        if (press.members.iter()).all(|member| member.contacts.stirred_until <= sweep) {
            break;
        }
    }
    members[0].contacts.loose = press.loose;
    for member in members.iter_mut().filter(|member| member.yields) {
        member.stepper.give_way(&member.body);
    }
}

/// Tells each member's stepper the sum of the forces on it.
pub(crate) fn load(members: &mut [SimulatedBody]) {
    for member in members.iter_mut() {
        member.stepper.load.set_zero();
        member.load_grab();
    }
    let mut press = Press {
        members,
        loose: Vec::new(),
    };
    press.for_each_contact(|press, member, contact| {
        let mut add = |member: usize, point: u32, force: Vec3| {
            let SimulatedBody { stepper, body, .. } = &mut press.members[member];
            stepper.load.add_weighted(
                body.hull().weights(point as usize),
                stepper.to_body * force / body.mass(),
            );
        };
        if contact.presses() {
            add(member, contact.point, contact.force);
            if let Far::Soft { member, point } = contact.far {
                add(member, point, -contact.force);
            }
        }
    });
}

/// One side of a contact, set up.
struct End {
    site: usize,
    travel: Vec3,
    compliance: Mat3A,
}

impl Press<'_> {
    fn for_each_contact(&mut self, mut work: impl FnMut(&mut Self, usize, &mut Contact)) {
        for member in 0..self.members.len() {
            let mut list = std::mem::take(&mut self.members[member].contacts.list);
            list.iter_mut()
                .for_each(|contact| work(self, member, contact));
            self.members[member].contacts.list = list;
        }
    }

    fn end(&mut self, member: usize, point: u32) -> End {
        let SimulatedBody {
            stepper,
            body,
            yields,
            ..
        } = &mut self.members[member];
        let (point, hull) = (point as usize, body.hull());
        let travel = stepper.hull_travel(body, point);
        if !*yields {
            return End {
                site: 0,
                travel,
                compliance: Mat3A::ZERO,
            };
        }
        let site = stepper.site(body, point, hull.weights(point));
        End {
            site,
            travel,
            compliance: stepper.compliance_at(site) / body.mass(),
        }
    }

    fn set_up(&mut self, member: usize, contact: &mut Contact) {
        // A crushed body has no true inside. Pushing out of it would never end, and would pump in energy.
        if let Far::Soft { member: other, .. } = contact.far
            && (self.members[member].stepper.is_crushed || self.members[other].stepper.is_crushed)
        {
            contact.gap = contact.gap.max(0.0);
        }
        let near = self.end(member, contact.point);
        let far = match contact.far {
            Far::Fixed { travel } => End {
                site: 0,
                travel,
                compliance: Mat3A::ZERO,
            },
            Far::Soft { member, point } => self.end(member, point),
            Far::Loose { travel, arm, mass } => {
                let site = self
                    .loose
                    .iter()
                    .position(|pushed| pushed.partner == contact.partner)
                    .unwrap_or_else(|| {
                        self.loose.push(Pushed {
                            partner: contact.partner,
                            twist: Twist::default(),
                        });
                        self.loose.len() - 1
                    });
                self.push_loose(site, mass, arm, (-contact.force).into());
                End {
                    site,
                    travel,
                    compliance: mass.compliance_at(arm).into(),
                }
            }
        };
        let compliance = near.compliance + far.compliance;
        let along_normal = contact.normal.dot(compliance * contact.normal);
        contact.row = Row {
            site: near.site,
            far_site: far.site,
            travel: (near.travel - far.travel).into(),
            compliance,
            // Scaled, so that the determinant stays in range whatever the mass.
            stiffness: (compliance / along_normal).inverse() / along_normal,
            normal_stiffness: along_normal.recip(),
            // One number for both tangents, or friction would not oppose the slip.
            tangent_stiffness: (0.75 * (compliance.diagonal().element_sum() - along_normal))
                .recip(),
        };
    }

    fn push_loose(&mut self, site: usize, mass: RigidMass, arm: Vec3, force: Vec3A) {
        let twist = &mut self.loose[site].twist;
        *twist = *twist
            + Twist {
                shift: force * mass.inverse_mass,
                turn: mass.inverse_inertia * Vec3A::from(arm).cross(force),
            };
    }

    #[inline(always)]
    fn pressed_at<S: Simd>(&self, simd: Registers<S>, member: usize, site: usize) -> Vec3A {
        let member = &self.members[member];
        if member.yields {
            member.stepper.pressed_at(simd, site)
        } else {
            Vec3A::ZERO
        }
    }

    #[inline(always)]
    fn push<S: Simd>(&mut self, simd: Registers<S>, member: usize, site: usize, force: Vec3A) {
        let member = &mut self.members[member];
        if member.yields {
            (member.stepper).push(simd, site, force * member.body.mass().recip());
        }
    }

    /// Solves each contact once, but for those between bodies that nothing has moved by `tolerance` of late.
    #[inline(always)]
    fn sweep<S: Simd>(&mut self, simd: Registers<S>, sweep: u32, tolerance: f32) {
        for member in 0..self.members.len() {
            let mut list = std::mem::take(&mut self.members[member].contacts.list);
            for contact in &mut list {
                let other = match contact.far {
                    Far::Soft { member, .. } => member,
                    Far::Fixed { .. } | Far::Loose { .. } => member,
                };
                let until = |member: usize| self.members[member].contacts.stirred_until;
                let is_due = until(member).max(until(other)) >= sweep
                    || matches!(contact.far, Far::Loose { .. });
                if is_due && self.solve(simd, member, contact) >= tolerance {
                    self.members[member].contacts.stirred_until = sweep + 1;
                    self.members[other].contacts.stirred_until = sweep + 1;
                }
            }
            self.members[member].contacts.list = list;
        }
    }

    /// Returns how far it had to move the contact.
    #[inline(always)]
    fn solve<S: Simd>(&mut self, simd: Registers<S>, member: usize, contact: &mut Contact) -> f32 {
        let Row { site, far_site, .. } = contact.row;
        let travel = contact.row.travel + self.pressed_at(simd, member, site)
            - match contact.far {
                Far::Fixed { .. } => Vec3A::ZERO,
                Far::Loose { arm, .. } => self.loose[far_site].twist.at(arm.into()),
                Far::Soft { member, .. } => self.pressed_at(simd, member, far_site),
            };
        let Some(force) = contact.force_after(travel) else {
            return 0.0;
        };
        let change = force - Vec3A::from(contact.force);
        if !change.is_finite() {
            return 0.0;
        }
        contact.force = force.into();
        self.push(simd, member, site, change);
        match contact.far {
            Far::Fixed { .. } => {}
            Far::Loose { arm, mass, .. } => self.push_loose(far_site, mass, arm, -change),
            Far::Soft { member, .. } => self.push(simd, member, far_site, -change),
        }
        (contact.row.compliance * change).length()
    }
}
