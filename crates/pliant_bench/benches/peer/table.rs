//! The table of ratios, in Markdown.

use std::time::Duration;

use pliant_bench::timing::written;

pub struct Row {
    pub work: String,
    pub ours: Duration,
    /// What `theirs` is the time of.
    pub against: String,
    pub theirs: Duration,
    /// The least that `theirs` over `ours` should be.
    pub goal: f64,
}

pub fn print_head() {
    println!("| work | Pliant | against | its time | times as fast | goal | holds |");
    println!("|---|---|---|---|---|---|---|");
}

impl Row {
    pub fn print(&self) {
        let ratio = self.theirs.div_duration_f64(self.ours);
        println!(
            "| {} | {} | {} | {} | {ratio:.2} | {} | {} |",
            self.work,
            written(self.ours),
            self.against,
            written(self.theirs),
            self.goal,
            if ratio >= self.goal { "yes" } else { "**no**" },
        );
    }
}
