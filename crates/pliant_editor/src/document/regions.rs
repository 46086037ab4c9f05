//! Edits of regions, which handles, pins and zones must follow.

use pliant_core::{Region, Zone};
use pliant_io::SceneBody;

/// `wanted`, or that with the first number that makes it unused.
pub(crate) fn unused_name(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{wanted} {number}"));
    let mut names = std::iter::once(wanted.to_owned()).chain(numbered);
    names.find(|name| !is_taken(name)).unwrap_or_default()
}

pub(crate) trait EditRegions {
    /// Gives its name, which is that of any region just like it.
    fn add_region(&mut self, name: &str, region: Region) -> String;
    fn reshape_region(&mut self, name: &str, region: Region);
    /// Does nothing if the new name is empty or taken.
    fn rename_region(&mut self, name: &str, new_name: &str) -> bool;
    fn remove_region(&mut self, name: &str);
    fn zone(&self, name: &str) -> Option<&Zone>;
    /// A zone that is like the rest of the body is removed.
    fn edit_zone(&mut self, name: &str, edit: impl FnOnce(&mut Zone));
}

impl EditRegions for SceneBody {
    fn add_region(&mut self, name: &str, region: Region) -> String {
        let regions = &mut self.track.regions;
        if let Some((twin, _)) = regions.iter().find(|(_, known)| **known == region) {
            return twin.clone();
        }
        let name = unused_name(name, |name| regions.contains_key(name));
        regions.insert(name.clone(), region);
        name
    }

    fn reshape_region(&mut self, name: &str, region: Region) {
        if let Some(known) = self.track.regions.get_mut(name) {
            for zone in self
                .settings
                .zones
                .iter_mut()
                .filter(|z| z.region == *known)
            {
                zone.region = region.clone();
            }
            *known = region;
        }
    }

    fn rename_region(&mut self, name: &str, new_name: &str) -> bool {
        let track = &mut self.track;
        if new_name.is_empty() || track.regions.contains_key(new_name) {
            return false;
        }
        let Some(region) = track.regions.remove(name) else {
            return false;
        };
        track.regions.insert(new_name.to_owned(), region);
        let handles = track.keys.iter_mut().flat_map(|key| &mut key.handles);
        let uses = (handles.map(|handle| &mut handle.region))
            .chain(track.pins.iter_mut().map(|pin| &mut pin.region));
        for used in uses.filter(|used| *used == name) {
            new_name.clone_into(used);
        }
        true
    }

    fn remove_region(&mut self, name: &str) {
        let track = &mut self.track;
        track.regions.remove(name);
        track.pins.retain(|pin| pin.region != name);
        for key in &mut track.keys {
            key.handles.retain(|handle| handle.region != name);
            key.partial &= !key.handles.is_empty();
        }
        (self.settings.zones).retain(|zone| track.regions.values().any(|r| *r == zone.region));
    }

    fn zone(&self, name: &str) -> Option<&Zone> {
        let region = self.track.regions.get(name)?;
        (self.settings.zones.iter()).rfind(|zone| zone.region == *region)
    }

    fn edit_zone(&mut self, name: &str, edit: impl FnOnce(&mut Zone)) {
        let (Some(region), zones) = (self.track.regions.get(name), &mut self.settings.zones) else {
            return;
        };
        let (plain, known) = (
            Zone::new(region.clone()),
            zones.iter().rposition(|zone| zone.region == *region),
        );
        let old = known.map_or(&plain, |index| &zones[index]);
        let mut zone = old.clone();
        edit(&mut zone);
        match known {
            _ if zone == *old => {}
            Some(index) if zone == plain => drop(zones.remove(index)),
            Some(index) => zones[index] = zone,
            None => zones.push(zone),
        }
    }
}
