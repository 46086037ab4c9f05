//! Keeping an island's lists of contacts up to date.

use glam::Vec3;

use super::{
    Contact, Far, Partner, Surroundings,
    search::Search,
    self_contact,
    sheets::Sheet,
    solids::{Rigid, Soft},
};
use crate::SimulatedBody;

/// Keeps of the last step's contacts those that can still hold, as a first guess at this step's.
pub(crate) fn recall(members: &mut [SimulatedBody], seconds: f32) {
    for index in 0..members.len() {
        let mut list = std::mem::take(&mut members[index].contacts.list);
        // The force of a blow is no guess at the next step's, so it may only grow by degrees.
        let allowance = members[index].body.mass() * 5.0 * seconds * seconds;
        list.retain_mut(|contact| {
            if let (Partner::Body(id), Far::Soft { member, .. }) =
                (contact.partner, &mut contact.far)
            {
                let Ok(place) = members.binary_search_by_key(&id, |other| other.id) else {
                    return false;
                };
                *member = place;
            }
            contact.force = contact
                .force
                .clamp_length_max(1.5 * contact.first_force + allowance);
            contact.first_force = contact.force.length();
            members[index].yields
        });
        members[index].contacts.list = list;
        members[index].hull.forget();
    }
}

/// Finds anew the contacts of each member that has not looked yet in this step, or whose guess has
/// strayed since by `stray`, a share of its size.
/// Returns whether a contact that pressed was lost, and with it a force that the guess still feels.
pub(crate) fn detect(members: &mut [SimulatedBody], world: &Surroundings, stray: f32) -> bool {
    let is_crowd = members.len() > 1;
    let has_new_pose = members.iter().any(|member| !member.hull.is_posed);
    for member in members.iter_mut() {
        if has_new_pose {
            let patches = member.body.hull().patch_count();
            member.contacts.sightings.reset(patches / 2);
        }
        member.hull.is_news = member
            .hull
            .has_strayed(&member.stepper, stray * member.body.size());
        if !member.hull.is_news {
            continue;
        }
        let is_alone = world
            .near(member.id, member.state.frame.center, member.reach())
            .next()
            .is_none();
        if is_crowd || !is_alone || member.body.material.self_contact {
            member
                .hull
                .aim(&member.body, &member.state, &member.stepper, is_crowd);
        } else {
            member.hull.note(&member.stepper);
        }
    }
    if !members.iter().any(|member| member.hull.is_news) {
        return false;
    }
    let mut has_lost = false;
    for index in 0..members.len() {
        let mut found = std::mem::take(&mut members[index].contacts.spare);
        let mut sightings = std::mem::take(&mut members[index].contacts.sightings);
        found.clear();
        found.reserve(2 * members[index].body.hull().patch_count());
        let member = &members[index];
        let mut search = Search {
            member,
            seconds: world.seconds,
            found: &mut found,
            sightings: &mut sightings,
        };
        let is_old = |contact: &&Contact| {
            !member.hull.is_news
                && !matches!(contact.far, Far::Soft { member, .. } if members[member].hull.is_news)
        };
        search
            .found
            .extend(member.contacts.list.iter().filter(is_old));
        if member.yields && member.hull.is_posed && member.hull.is_news {
            let near = world.near(member.id, member.state.frame.center, member.reach());
            for (place, collider) in near.enumerate() {
                search.against(&Rigid::new(member, &collider.during(world.shares), place));
            }
            match (member.body.material.self_contact, member.body.shell()) {
                (false, _) => {}
                (true, None) => self_contact::search(&mut search, index),
                (true, Some(_)) => Sheet {
                    other: member,
                    place: index,
                    offset: Vec3::ZERO,
                }
                .search(&mut search),
            }
        }
        for &ahead in &member.neighbors {
            let place = index.wrapping_add_signed(ahead);
            let other = &members[place];
            let offset = (member.state.frame.center - other.state.frame.center).as_vec3();
            if (member.hull.is_news || other.hull.is_news) && (member.yields || other.yields) {
                match (member.body.shell(), other.body.shell()) {
                    (_, None) => search.against(&Soft {
                        other,
                        place,
                        offset,
                        is_first: index < place,
                    }),
                    (Some(_), Some(_)) => Sheet {
                        other,
                        place,
                        offset,
                    }
                    .search(&mut search),
                    // The shell's own points keep it out of the solid.
                    (None, Some(_)) => {}
                }
            }
        }
        found.sort_unstable_by_key(Contact::key);
        let pressing = |list: &[Contact]| list.iter().filter(|contact| contact.presses()).count();
        has_lost |= pressing(&found) < pressing(&member.contacts.list);
        let contacts = &mut members[index].contacts;
        contacts.sightings = sightings;
        contacts.spare = std::mem::replace(&mut contacts.list, found);
    }
    has_lost
}
