//! The files that go with the Verilog, all from the tables in `erica_model`.

pub mod checker;
pub mod constraints;
mod datasheet;
mod driver;
mod fusesoc;
mod instance;
mod json;
mod systemrdl;

use crate::File;
use erica_model::Settings;
use erica_model::registers::{self, Register, RegisterValues};
use erica_model::settings::Fairness;

/// What every file is written from.
struct Core<'a> {
    name: &'a str,
    settings: &'a Settings,
    registers: Vec<&'static Register>,
    values: RegisterValues,
    /// The paths of the Verilog, the top module's first: Verilator names its class after that.
    sources: Vec<&'a str>,
}

pub fn files(settings: &Settings, verilog: &[File]) -> Vec<File> {
    let mut sources: Vec<_> = verilog.iter().map(|file| file.path.as_str()).collect();
    sources.rotate_right(1);
    let values = RegisterValues::new(settings);
    let core = Core {
        name: &settings.name,
        settings,
        registers: values.registers(),
        values,
        sources,
    };
    let name = core.name;
    vec![
        File::new(format!("{name}.json"), json::text(&core)),
        File::new(format!("{name}.f"), core.sources.join("\n") + "\n"),
        File::new(format!("{name}.core"), fusesoc::text(&core)),
        File::new(format!("{name}.sdc"), constraints::sdc(settings)),
        File::new(format!("{name}.lpf"), constraints::lpf(settings)),
        File::new(format!("{name}.veo"), instance::text(&core)),
        File::new(format!("{name}.rdl"), systemrdl::text(&core)),
        File::new(format!("{name}.md"), datasheet::text(&core)),
        File::new(format!("driver/{name}.h"), driver::header(&core)),
        File::new(format!("driver/{name}.c"), driver::source(&core)),
    ]
}

impl Core<'_> {
    /// What `register` reads after reset, where that is one fixed number.
    fn reset(&self, register: &Register) -> Option<u32> {
        match register.address {
            registers::ID => Some(registers::ID_VALUE),
            registers::VERSION => Some(registers::VERSION_VALUE),
            registers::BUILD => Some(self.values.build),
            registers::CONTROL | registers::STATUS | registers::VC_SELECT => Some(0),
            registers::VC_MCR | registers::VC_WEIGHT if self.settings.is_card() => None,
            registers::VC_MCR => Some(0),
            registers::VC_WEIGHT => Some(1),
            registers::CARD => Some(self.values.card),
            registers::IRQ_QUEUE_ABOVE => Some(register.mask()),
            registers::IRQ_ENABLE..=registers::IRQ_QUEUE_LINK
            | registers::COUNTER_HIGH..=registers::UNKNOWN_LINK
            | registers::LINK_SELECT..=registers::OPEN_CONNECTIONS => Some(0),
            _ if is_counter(register) => Some(0),
            _ => self.setting(register),
        }
    }

    /// For each link, the names of its own registers and what they hold after reset.
    fn links(&self) -> impl Iterator<Item = [(&'static str, u32); registers::OF_LINK.len()]> {
        (0..self.settings.links as u8).map(|link| {
            let values = RegisterValues::of_link(self.settings, link);
            let named = |address| Some((values.register_at(address)?.0.name, values.get(address)?));
            registers::OF_LINK.map(|address| named(address).expect("every core has these settings"))
        })
    }

    /// The lines of `text` that are for this core. `@if feature@`, `@else@` and `@end@` each take a line.
    fn choose(&self, text: &str) -> String {
        let (mut chosen, mut open) = (String::new(), Vec::<bool>::new());
        for line in text.split_inclusive('\n') {
            match line.trim_end().trim_matches('@') {
                "if curve" => open.push(self.values.register_at(registers::CURVE).is_some()),
                "if weighted" => open.push(self.settings.fairness == Fairness::Weighted),
                "if guarded" => open.push(self.settings.start_guard),
                "if policing" => open.push(self.settings.polices()),
                "if card" => open.push(self.settings.is_card()),
                "if links" => open.push(self.settings.links > 1),
                "else" => open.iter_mut().rev().take(1).for_each(|last| *last ^= true),
                "end" => open.truncate(open.len() - 1),
                _ if open.contains(&false) => {}
                _ => chosen += line,
            }
        }
        chosen
    }

    /// The generated value of `register`, if it is a setting other than the f(Q) table.
    fn setting(&self, register: &Register) -> Option<u32> {
        (register.count == 1).then(|| self.values.get(register.address))?
    }
}

fn is_counter(register: &Register) -> bool {
    register.format == "count"
}

/// A register's description, with its format.
fn describe(register: &Register) -> String {
    match register.format {
        "" | "number" | "count" | "ASCII" => register.description.into(),
        format => format!("{} ({format})", register.description),
    }
}

/// `text`, with each `@key@` replaced by its value. A value's last newline is dropped.
fn template(text: &str, values: &[(&str, String)]) -> String {
    let text = text.replace("@generated@", crate::GENERATED_BY);
    values.iter().fold(text, |text, (key, value)| {
        text.replace(&format!("@{key}@"), value.trim_end_matches('\n'))
    })
}
