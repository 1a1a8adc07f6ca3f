//! Stimulus: directed and constrained-random cell scripts, written against the golden model.

mod background;
mod card;
mod connections;
mod contracts;
mod dice;
mod directed;
mod frames;
mod options;
mod resume;
mod scenes;
mod settings;
mod traffic;
mod worked;
mod writer;

use erica_model::Settings;
use erica_testbench::Script;

use dice::Dice;
pub(crate) use directed::{DIRECTED, Directed};
use writer::ScriptWriter;

pub(crate) use resume::{Unseen, resumed};

/// How many times a random run plays each scene.
const ROUNDS: usize = 3;

/// The constrained-random script of `seed`, for a port with the structural settings of `shape`.
pub fn random_script(shape: &Settings, seed: u64) -> Script {
    let mut dice = Dice::new(seed);
    let settings = settings::any_settings(shape, &mut dice);
    // Random pauses spoil the aim at single clocks, so most runs stall by `hold` alone.
    // Any chance above 0 also puts noise on the pins that are not valid.
    let stall = [0.00001, 0.00001, 0.03, 0.00001, 0.25][(seed % 5) as usize];
    let mut writer = ScriptWriter::new(settings, seed, stall, true);
    let mut scenes = scenes::of(shape);
    // A card has more scenes, and slower ones.
    for _ in 0..ROUNDS - usize::from(shape.is_card()) {
        dice.shuffle(&mut scenes);
        for scene in &scenes {
            writer.open_vcs();
            scene(&mut writer);
        }
    }
    writer.finish()
}
