//! Giving a body a target, letting it go and taking it back.

use std::sync::Arc;

use glam::Vec3;

use super::{SimulatedBody, unit};
use crate::{Attachment, Control, Cues, Placement, Pose, Resumption, Trajectory, WayBack};

impl SimulatedBody {
    /// It takes effect at the next step. One that is out of range is ignored.
    pub fn set_control(&mut self, control: Control) {
        if control != self.director.control && control.validate().is_ok() {
            self.director.control = control;
            self.wake();
        }
    }

    /// Gives it a new or an edited plan, and the cues of the same track. Those of another body are ignored.
    ///
    /// The first plan puts the body on it. After that, the old motion eases into the new over
    /// `blend_seconds`, or jumps if that is 0. A body that is loose stays so.
    pub fn direct(&mut self, cues: Cues, plan: Arc<Trajectory>, blend_seconds: f32) {
        if plan.node_count == self.body.node_count() && cues.fit(&self.body) {
            let blend = if blend_seconds.is_finite() {
                blend_seconds
            } else {
                0.0
            };
            self.director
                .direct(cues, plan, blend, &mut self.state, &mut self.ties);
            self.wake();
        }
    }

    /// Takes its target away, leaving it to physics.
    pub fn undirect(&mut self) {
        self.director.undirect(&mut self.ties);
        self.wake();
    }

    /// Makes its target something live, such as a skeleton. Call it before each step, with the
    /// target at that step's end. A loose body comes back to it by blending, with no plan.
    pub fn follow(&mut self, target: &Pose) {
        if self.is_own(target) {
            self.director.follow(target, &mut self.state);
        }
    }

    /// Whether it has been given a target to [`follow`](Self::follow), and nothing else since.
    pub fn has_live_target(&self) -> bool {
        self.director.is_live()
    }

    /// Tells it that its live target has been teleported. Unless it is loose, it goes along.
    pub fn teleport_target(&mut self, by: Placement) {
        if by.is_sound() && self.has_live_target() {
            self.director.move_live_target(by);
            if !self.is_loose() {
                self.teleport(by);
            }
        }
    }

    /// As [`pose`](Self::pose), but around the live target as it is now, so with no lag.
    pub fn pose_around(&self, share: f32, live: &Pose, pose: &mut Pose) {
        self.pose(share, pose);
        if self.is_own(live) {
            self.director.catch_up(unit(share), live, pose);
        }
    }

    /// Sets the time of its plan at the end of the next step.
    pub fn set_clock(&mut self, time: f64) {
        if time.is_finite() {
            self.director.next_time = time;
        }
    }

    /// Moves its whole plan by this much at the start and at the end of the next step, as a platform
    /// would. Before [`direct`](Self::direct), they are the new plan's in the step just taken.
    pub fn set_shift(&mut self, ends: [Vec3; 2]) {
        if ends.iter().all(|end| end.is_finite()) {
            self.director.next_shift = ends;
        }
    }

    /// Jumps on to its plan at `time`, with the plan's velocities, unless its [`Control::hold`] is 0.
    pub fn seek(&mut self, time: f64) {
        if time.is_finite() {
            self.director.seek(time, &mut self.state, &mut self.ties);
            if !self.is_loose() {
                self.dented.clone_from(&self.body.rest_strain);
                self.contacts.clear();
            }
            self.wake();
        }
    }

    /// Whether physics alone moves it. Once let go, it stays so until it is given a way back.
    pub fn is_loose(&self) -> bool {
        self.director.is_loose
    }

    /// Whether it is on its way back to its target.
    pub fn is_returning(&self) -> bool {
        self.director.is_returning()
    }

    /// Whether it plays its target exactly. It then ignores loads, and pushes simulated bodies aside.
    pub fn is_exact(&self) -> bool {
        self.director.is_exact()
    }

    /// What to plan, if it is loose and is wanted back on its plan.
    ///
    /// It goes to the next key after a simulated span, and otherwise to the first that is
    /// [`Control::recovery`] ahead. If the clock stands still or no key is left, it takes that long
    /// to get to where the plan is.
    pub fn resumption(&self) -> Option<Resumption> {
        self.director
            .resumption(&self.body, &self.state, &self.ties, self.gravity)
    }

    /// Joins `way_back` with no jolt, however many steps ago it was asked for. It is ignored if the
    /// body has since been let go again, moved in time or given another plan.
    pub fn resume(&mut self, way_back: &WayBack) {
        if way_back.fits(&self.body) && self.director.resume(way_back, &mut self.state) {
            self.wake();
        }
    }

    /// Fixes each region, as it is now, to a carrier that is now at the given placement. They
    /// replace any earlier ones. All are ignored if one is not sound or is another body's.
    pub fn set_attachments(
        &mut self,
        attachments: impl IntoIterator<Item = (Attachment, Placement)>,
    ) {
        let attachments: Vec<_> = attachments.into_iter().collect();
        if attachments
            .iter()
            .all(|(attachment, carrier)| attachment.fits(&self.body) && carrier.is_sound())
        {
            self.ties.attach(attachments.into_iter(), &self.state);
        }
    }

    /// Sets where the carrier of an attachment is at the end of the next step.
    pub fn move_attachment(&mut self, index: usize, carrier: Placement) {
        if carrier.is_sound() {
            self.ties.move_carrier(index, carrier);
        }
    }

    /// Moves a `pose` from [`pose`](Self::pose) so that each attached region is on its carrier as that is now.
    pub fn snap_to_attachments(&self, share: f32, carriers: &[Placement], pose: &mut Pose) {
        if self.is_own(pose) && !self.is_exact() {
            self.ties.snap(&self.body, unit(share), carriers, pose);
        }
    }
}
