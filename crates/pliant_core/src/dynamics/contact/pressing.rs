//! Solving an island's contacts by projected Gauss-Seidel, with Coulomb's cone.

use glam::{Mat3, Vec3};

use super::{Contact, Far, Partner, RigidMass, Row};
use crate::{SimulatedBody, dynamics::step::Twist, lanes::Blocks};

const MAX_SWEEPS: u32 = 12;
/// In multiples of the force that would get a lone contact out of its overlap.
const ESCAPE_EFFORT: f32 = 2.0;
/// The most slip that is remembered, as a share of the body.
const MAX_SLIP: f32 = 1e-3;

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
    for _ in 0..MAX_SWEEPS {
        let mut error = 0f32;
        for member in press.members.iter_mut() {
            error = error.max(member.solve_grab(seconds));
        }
        press.for_each_contact(|press, member, contact| {
            error = error.max(press.solve(member, contact))
        });
        if error < tolerance {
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
                stepper.to_world.transpose() * force / body.mass(),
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
    compliance: Mat3,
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
                compliance: Mat3::ZERO,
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
                compliance: Mat3::ZERO,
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
                self.push_loose(site, mass, arm, -contact.force);
                End {
                    site,
                    travel,
                    compliance: mass.compliance_at(arm),
                }
            }
        };
        let compliance = near.compliance + far.compliance;
        let along_normal = contact.normal.dot(compliance * contact.normal);
        contact.row = Row {
            site: near.site,
            far_site: far.site,
            travel: near.travel - far.travel,
            compliance,
            normal_stiffness: along_normal.recip(),
            // One number for both tangents, or friction would not oppose the slip.
            tangent_stiffness: (0.75 * (compliance.diagonal().element_sum() - along_normal))
                .recip(),
        };
    }

    fn push_loose(&mut self, site: usize, mass: RigidMass, arm: Vec3, force: Vec3) {
        let twist = &mut self.loose[site].twist;
        *twist = *twist
            + Twist {
                shift: force * mass.inverse_mass,
                turn: mass.inverse_inertia * arm.cross(force),
            };
    }

    fn pressed_at(&self, member: usize, site: usize) -> Vec3 {
        let member = &self.members[member];
        if member.yields {
            member.stepper.pressed_at(site)
        } else {
            Vec3::ZERO
        }
    }

    fn push(&mut self, member: usize, site: usize, force: Vec3) {
        let member = &mut self.members[member];
        if member.yields {
            member.stepper.push(site, force / member.body.mass());
        }
    }

    /// Returns how far it had to move the contact.
    fn solve(&mut self, member: usize, contact: &mut Contact) -> f32 {
        let Contact {
            row, normal, force, ..
        } = *contact;
        let mut travel = row.travel + self.pressed_at(member, row.site)
            - match contact.far {
                Far::Fixed { .. } => Vec3::ZERO,
                Far::Loose { arm, .. } => self.loose[row.far_site].twist.at(arm),
                Far::Soft { member, .. } => self.pressed_at(member, row.far_site),
            };
        let was_pressing = normal.dot(force);
        let needed = |gap: f32| was_pressing - (gap + normal.dot(travel)) * row.normal_stiffness;
        // Two overlaps may call for opposite moves, so getting out of one is worth only so much force.
        let effort = 0.9 * contact.first_force - ESCAPE_EFFORT * contact.gap * row.normal_stiffness;
        let pressing = needed(contact.gap)
            .min(effort)
            .max(needed(contact.gap.max(0.0)))
            .max(0.0);
        if pressing == 0.0 && !contact.presses() {
            return 0.0;
        }
        travel += row.compliance * normal * (pressing - was_pressing);
        let sticking = (force - (travel + contact.slip) * row.tangent_stiffness)
            .reject_from_normalized(normal);
        let change =
            normal * pressing + sticking.clamp_length_max(contact.friction * pressing) - force;
        if !change.is_finite() {
            return 0.0;
        }
        contact.force = if pressing == 0.0 {
            Vec3::ZERO
        } else {
            force + change
        };
        self.push(member, row.site, change);
        match contact.far {
            Far::Fixed { .. } => {}
            Far::Loose { arm, mass, .. } => self.push_loose(row.far_site, mass, arm, -change),
            Far::Soft { member, .. } => self.push(member, row.far_site, -change),
        }
        (row.compliance * change).length()
    }
}

impl Contact {
    /// Notes, at the end of a step, how far it has slipped though friction should have held it.
    /// The solver stops a little short each step, and this keeps that from adding up to creep.
    pub(super) fn note_slip(&mut self, member: &SimulatedBody) {
        let is_stuck = self.force.reject_from_normalized(self.normal).length()
            < 0.99 * self.friction * self.force.dot(self.normal);
        self.slip = match self.far {
            Far::Fixed { travel } if is_stuck => {
                let slid = member
                    .stepper
                    .hull_travel(&member.body, self.point as usize)
                    - travel;
                // Taking back all of it at once would give the body a kick.
                (self.slip + 0.5 * slid.reject_from_normalized(self.normal))
                    .clamp_length_max(MAX_SLIP * member.body.size())
            }
            _ => Vec3::ZERO,
        };
    }
}
