//! RON as a person would lay it out: on one line where that fits.

use glam::{Vec2, Vec3};

const WIDTH: usize = 120;
const INDENT: &str = "    ";

/// A piece of RON that has not been laid out yet.
pub(super) struct Text {
    head: String,
    items: Vec<Text>,
    tail: &'static str,
    /// On one line.
    length: usize,
}

impl Text {
    pub fn word(word: impl Into<String>) -> Self {
        Self::group(word, [], "")
    }

    pub fn group(
        head: impl Into<String>,
        items: impl IntoIterator<Item = Self>,
        tail: &'static str,
    ) -> Self {
        let (head, items) = (head.into(), Vec::from_iter(items));
        let inside: usize = items.iter().map(|item| item.length + 2).sum();
        Self {
            length: head.len() + inside.saturating_sub(2) + tail.len(),
            head,
            items,
            tail,
        }
    }

    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self::group("[", items, "]")
    }

    /// `variant(value)`.
    pub fn wrapped(mut self, variant: &str) -> Self {
        if self.tail == "]" {
            (self.head, self.tail) = (format!("{variant}(["), "])");
            self.length += variant.len() + 2;
            return self;
        }
        Self::group(format!("{variant}("), [self], ")")
    }

    /// `name: value`.
    pub fn named(mut self, name: &str) -> Self {
        self.head = format!("{name}: {}", self.head);
        self.length += name.len() + 2;
        self
    }

    /// The outermost group always takes a line for each item.
    pub fn to_file(&self) -> String {
        let mut file = String::new();
        self.lay_out(0, &mut file);
        file + "\n"
    }

    fn lay_out(&self, depth: usize, file: &mut String) {
        file.push_str(&self.head);
        let fits = depth > 0 && depth * INDENT.len() + self.length < WIDTH;
        let new_line = |depth| format!("\n{}", INDENT.repeat(depth));
        let mut column = WIDTH;
        for (index, item) in self.items.iter().enumerate() {
            // The bare vectors of a mesh share their lines.
            let is_vector = item.items.is_empty() && item.head.starts_with('(');
            if fits {
                file.push_str(if index > 0 { ", " } else { "" });
            } else if is_vector && column + item.length + 2 <= WIDTH {
                file.push(' ');
            } else {
                file.push_str(&new_line(depth + 1));
                column = (depth + 1) * INDENT.len();
            }
            item.lay_out(if fits { depth } else { depth + 1 }, file);
            file.push_str(if fits { "" } else { "," });
            column += item.length + 2;
        }
        if !fits && !self.items.is_empty() {
            file.push_str(&new_line(depth));
        }
        file.push_str(self.tail);
    }
}

/// A value that RON writes as one word. Numbers keep every bit.
pub(super) trait Word {
    fn word(&self) -> String;

    fn text(&self) -> Text {
        Text::word(self.word())
    }
}

macro_rules! displayed {
    ($($kind:ty),*) => {$(
        impl Word for $kind {
            fn word(&self) -> String {
                self.to_string()
            }
        }
    )*};
}
displayed!(bool, u32, f32, f64);

impl Word for &str {
    fn word(&self) -> String {
        // Rust's escapes are RON's too.
        format!("{self:?}")
    }
}

impl Word for Vec2 {
    fn word(&self) -> String {
        format!("({}, {})", self.x, self.y)
    }
}

impl Word for Vec3 {
    fn word(&self) -> String {
        format!("({}, {}, {})", self.x, self.y, self.z)
    }
}

impl Word for [u32; 3] {
    fn word(&self) -> String {
        format!("({}, {}, {})", self[0], self[1], self[2])
    }
}

/// The fields of a struct, less those that are at their default.
#[derive(Default)]
pub(super) struct Fields(Vec<Text>);

impl Fields {
    pub fn text(mut self, name: &str, text: impl Into<Option<Text>>) -> Self {
        self.0.extend(text.into().map(|text| text.named(name)));
        self
    }

    pub fn always(self, name: &str, value: impl Word) -> Self {
        self.text(name, value.text())
    }

    pub fn given(self, name: &str, value: Option<impl Word>) -> Self {
        self.text(name, value.map(|value| value.text()))
    }

    pub fn unless<T: Word + PartialEq>(self, name: &str, value: T, default: T) -> Self {
        self.given(name, Some(value).filter(|value| *value != default))
    }

    pub fn set<T: Word + PartialEq + Default>(self, name: &str, value: T) -> Self {
        self.unless(name, value, T::default())
    }

    /// `group` is left out if it is empty.
    pub fn filled(self, name: &str, group: Text) -> Self {
        self.text(name, Some(group).filter(|group| !group.items.is_empty()))
    }

    pub fn end(self) -> Text {
        self.of("")
    }

    pub fn of(self, variant: &str) -> Text {
        Text::group(format!("{variant}("), self.0, ")")
    }
}
