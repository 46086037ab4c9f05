//! The checks that need no body, so that a mistake is reported before any work starts.

use std::collections::{BTreeMap, BTreeSet};

use super::{Handle, Key, Pin, Planner, Track};
use crate::invalid::{Invalid, at_most, bounded, each, in_range, require};
use crate::{Region, name_advice};

/// Keys closer than this many seconds count as being at the same time.
const MIN_KEY_SPACING: f64 = 1e-4;

impl Track {
    /// Checks everything that can be checked without the body.
    pub fn validate(&self) -> Result<(), Invalid> {
        at_most("keys", self.keys.len(), Self::MAX_KEYS)?;
        at_most("pins", self.pins.len(), Self::MAX_KEYS)?;
        at_most("simulate", self.simulate.len(), Self::MAX_KEYS)?;
        (self.planner.validate()).map_err(|error| error.within("planner"))?;
        validate_regions(&self.regions)?;
        each("keys", &self.keys, |key| self.validate_key(key))?;
        each("pins", &self.pins, |pin| self.validate_pin(pin))?;
        each("simulate", &self.simulate, |span| {
            validate_span(Some(span.from), span.until)
        })?;
        validate_distinct_times(self.keys.iter().map(|key| key.time))?;
        self.validate_weights()?;
        self.validate_flights()
    }

    fn validate_key(&self, key: &Key) -> Result<(), Invalid> {
        validate_time("time", key.time)?;
        bounded("position", key.position)?;
        bounded("rotation", key.rotation)?;
        bounded("velocity", key.velocity.unwrap_or_default())?;
        bounded("spin", key.spin.unwrap_or_default())?;
        validate_handles(&key.handles, &self.regions)?;
        if let Some(shape) = &key.shape {
            let cause = "a key takes its pose from a shape or from handles, not both";
            require(key.handles.is_empty(), "shape", cause)?;
            shape.validate()?;
        }
        if key.partial {
            require(
                self.planner != Planner::Spline,
                "partial",
                "the Spline planner cannot choose the rest of a pose; use Spacetime",
            )?;
            require(
                !key.handles.is_empty(),
                "partial",
                "a partial key needs a handle to bind",
            )?;
        }
        if let Some(weight) = key.weight {
            in_range("weight", weight, 0.0..=1.0)?;
            let cause = "only the Wiggly planner lets a key pull in place of binding";
            require(matches!(self.planner, Planner::Wiggly(_)), "weight", cause)?;
            let cause = "a key with a weight cannot be partial, a hint or a bounce";
            require(!(key.partial || key.hint || key.bounce), "weight", cause)?;
        }
        let moves = key.velocity.is_some()
            || key.spin.is_some()
            || key.handles.iter().any(|h| h.velocity.is_some());
        require(
            !key.hint || !(moves || key.partial || key.bounce || key.airborne),
            "hint",
            "a hint binds nothing, so it cannot be partial, bounce, be airborne or set a velocity",
        )
    }

    fn validate_pin(&self, pin: &Pin) -> Result<(), Invalid> {
        find_region(&self.regions, &pin.region)?;
        validate_span(pin.from, pin.until)
    }

    /// A swing starts and ends in a pose that is given.
    fn validate_weights(&self) -> Result<(), Invalid> {
        let order = self.binding_order();
        for (place, &index) in order.iter().enumerate() {
            let Key { time, weight, .. } = self.keys[index];
            if weight.is_none() {
                continue;
            }
            let mut changes = self
                .pins
                .iter()
                .flat_map(|pin| [pin.from, pin.until])
                .flatten();
            let is_end = place == 0
                || place + 1 == order.len()
                || changes.any(|change| (change - time).abs() <= MIN_KEY_SPACING);
            require(
                !is_end,
                &format!("keys[{index}].weight"),
                "the first key, the last, and one where a pin starts or ends must bind",
            )?;
        }
        Ok(())
    }

    fn validate_flights(&self) -> Result<(), Invalid> {
        for pair in self
            .binding_order()
            .windows(2)
            .filter(|pair| self.keys[pair[0]].airborne)
        {
            for &end in pair {
                require(
                    self.keys[end].velocity.is_none(),
                    &format!("keys[{end}].velocity"),
                    "an airborne span sets the velocity at its ends; give only spin there",
                )?;
            }
        }
        Ok(())
    }
}

fn validate_span(from: Option<f64>, until: Option<f64>) -> Result<(), Invalid> {
    validate_time("from", from.unwrap_or_default())?;
    validate_time("until", until.unwrap_or_default())?;
    match (from, until) {
        (Some(from), Some(until)) => require(
            from < until,
            "until",
            format_args!("must be after from, {from}, but is {until}"),
        ),
        _ => Ok(()),
    }
}

pub(crate) fn validate_regions(regions: &BTreeMap<String, Region>) -> Result<(), Invalid> {
    at_most("regions", regions.len(), Track::MAX_REGIONS)?;
    regions.iter().try_for_each(|(name, region)| {
        region
            .validate()
            .map_err(|error| error.within(format_args!("regions[{name:?}]")))
    })
}

pub(crate) fn validate_handles(
    handles: &[Handle],
    regions: &BTreeMap<String, Region>,
) -> Result<(), Invalid> {
    let mut held = BTreeSet::new();
    let repeated = handles.iter().find(|handle| !held.insert(&handle.region));
    each("handles", handles, |handle| {
        find_region(regions, &handle.region)?;
        let is_alone = repeated.is_none_or(|other| other.region != handle.region);
        require(
            is_alone,
            "region",
            format_args!("{:?} has more than one handle", handle.region),
        )?;
        bounded("offset", handle.offset)?;
        bounded("rotation", handle.rotation)?;
        bounded("velocity", handle.velocity.unwrap_or_default())
    })
}

pub(crate) fn find_region(
    regions: &BTreeMap<String, Region>,
    name: &str,
) -> Result<Region, Invalid> {
    regions.get(name).cloned().ok_or_else(|| {
        let advice = name_advice(name, regions.keys().map(String::as_str));
        Invalid::new(
            "region",
            format_args!("there is no region named {name:?}; {advice}"),
        )
    })
}

pub(crate) fn validate_time(field: &str, time: f64) -> Result<(), Invalid> {
    in_range(field, time, -Track::MAX_TIME..=Track::MAX_TIME)
}

/// Checks the times of a list named `keys`.
pub(crate) fn validate_distinct_times(times: impl Iterator<Item = f64>) -> Result<(), Invalid> {
    let mut order: Vec<_> = times.enumerate().collect();
    order.sort_by(|a, b| a.1.total_cmp(&b.1));
    match order
        .array_windows()
        .find(|[a, b]| b.1 - a.1 < MIN_KEY_SPACING)
    {
        Some([(first, time), (second, _)]) => Err(Invalid::new(
            format_args!("keys[{second}].time"),
            format_args!(
                "keys[{first}] is also at {time} s; times must differ by {MIN_KEY_SPACING} s or more"
            ),
        )),
        None => Ok(()),
    }
}
