//! Lists that stop at their limit as they are read, so that a file cannot unfold into much memory.

use std::{
    collections::{BTreeMap, btree_map::Entry},
    fmt,
    marker::PhantomData,
};

use pliant_core::{Region, Track};
use serde::{
    Deserialize, Deserializer,
    de::{Error, MapAccess, SeqAccess, Visitor},
};

use super::Scene;

macro_rules! limited {
    ($($field:ident: $limit:expr,)*) => {$(
        pub(super) fn $field<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
            deserializer: D,
        ) -> Result<Vec<T>, D::Error> {
            deserializer.deserialize_seq(List {
                field: stringify!($field),
                limit: $limit,
                item: PhantomData,
            })
        }
    )*};
}

limited! {
    bodies: Scene::MAX_BODIES,
    obstacles: Scene::MAX_OBSTACLES,
    keys: Track::MAX_KEYS,
    pins: Track::MAX_KEYS,
    simulate: Track::MAX_KEYS,
    handles: Track::MAX_REGIONS,
    zones: Track::MAX_REGIONS,
}

fn too_many<E: Error>(field: &str, limit: usize) -> E {
    E::custom(format_args!(
        "{field}: there are too many; the limit is {limit}"
    ))
}

struct List<T> {
    field: &'static str,
    limit: usize,
    item: PhantomData<T>,
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for List<T> {
    type Value = Vec<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Vec<T>, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element()? {
            if items.len() == self.limit {
                return Err(too_many(self.field, self.limit));
            }
            items.push(item);
        }
        Ok(items)
    }
}

/// A plain map would also keep the last of two regions with one name, and say nothing.
pub(super) fn regions<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<BTreeMap<String, Region>, D::Error> {
    deserializer.deserialize_map(Regions)
}

struct Regions;

impl<'de> Visitor<'de> for Regions {
    type Value = BTreeMap<String, Region>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a map from names to regions")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut regions = BTreeMap::new();
        while let Some(name) = map.next_key()? {
            if regions.len() == Track::MAX_REGIONS {
                return Err(too_many("regions", Track::MAX_REGIONS));
            }
            match regions.entry(name) {
                Entry::Vacant(entry) => entry.insert(map.next_value()?),
                Entry::Occupied(entry) => {
                    let cause = format!("two regions are named {:?}", entry.key());
                    return Err(Error::custom(cause));
                }
            };
        }
        Ok(regions)
    }
}
