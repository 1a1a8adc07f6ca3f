//! The register map. Its tables yield the addresses, the RTL's decoder and the manual.

mod card;
mod map;
mod register;
mod values;

pub use card::*;
pub use map::*;
pub use register::{Access, Field, Register};
pub use values::*;

use crate::input::{Problem, nearest};
pub use crate::settings::phantom::{PHANTOM_FACTOR_FRACTION, PHANTOM_SHARE_FRACTION};
use crate::settings::{Scheme, Settings};

/// What `id` reads: "ERIC" in ASCII.
pub const ID_VALUE: u32 = 0x4552_4943;
/// What `version` reads.
pub const VERSION_VALUE: u32 = 1;
/// The first address of the f(Q) table.
pub const CURVE: u16 = CURVE_X;
/// The settings that each link has for itself, at the address of the link of `link_select`.
pub const OF_LINK: [u16; 7] = [
    LINK_RATE,
    INTERVAL_CLOCKS,
    INTERVAL_CELLS,
    T0,
    EFCI_ABOVE,
    NI_ABOVE,
    CI_ABOVE,
];

const IN_EVERY_CORE: [Register; COMMON_REGISTERS.len() + SETTING_REGISTERS.len() + 1] =
    by_address(&[COMMON_REGISTERS, SETTING_REGISTERS, BUILD_REGISTER]);

/// Every register of a max-min ERICA core, by rising address.
pub static REGISTERS: &[Register] =
    &by_address::<{ IN_EVERY_CORE.len() + ERICA_REGISTERS.len() }>(&[
        &IN_EVERY_CORE,
        ERICA_REGISTERS,
    ]);
/// The registers that only a Phantom core has, by rising address.
pub static PHANTOM_REGISTERS: &[Register] = PHANTOM_SETTING_REGISTERS;

/// The setting registers that only a core with their option has.
#[doc(hidden)]
pub static OPTIONAL_REGISTERS: &[Register] = OPTION_REGISTERS;

/// Each table of registers, and whether a core has it whose `build` register reads `build`.
fn tables(build: u32) -> impl Iterator<Item = (&'static [Register], bool)> {
    let runs = |scheme: Scheme| BUILD_SCHEME.get(build) == scheme as u32;
    [
        (&IN_EVERY_CORE[..], true),
        (ERICA_REGISTERS, runs(Scheme::Erica)),
        (PHANTOM_REGISTERS, runs(Scheme::Phantom)),
        (WEIGHTED_REGISTERS, BUILD_WEIGHTED.get(build) != 0),
        (CARD_REGISTERS, is_card(build)),
        (OPTION_REGISTERS, true),
        (POLICING_REGISTERS, BUILD_POLICING.get(build) != 0),
    ]
    .into_iter()
}

fn is_card(build: u32) -> bool {
    BUILD_VCI_BITS.get(build) == 0
}

/// The `build` of a core of this scheme with no further feature.
fn plain(scheme: Scheme) -> u32 {
    BUILD_SCHEME.put(scheme as u32) | BUILD_VCI_BITS.mask()
}

/// Every register that some core has.
#[doc(hidden)]
pub fn all() -> impl Iterator<Item = &'static Register> {
    tables(0).flat_map(|(table, _)| table)
}

fn in_build(build: u32) -> impl Iterator<Item = &'static Register> {
    tables(build)
        .filter(|table| table.1)
        .flat_map(|table| table.0)
        .filter(move |register| !register.is_left_out_of(build))
}

/// Every register of a core of this scheme, by rising address.
pub fn of(scheme: Scheme) -> impl Iterator<Item = &'static Register> {
    sorted(in_build(plain(scheme))).into_iter()
}

fn sorted(registers: impl Iterator<Item = &'static Register>) -> Vec<&'static Register> {
    let mut registers = Vec::from_iter(registers);
    registers.sort_by_key(|register| register.address);
    registers
}

/// An insertion sort, since a constant cannot call `sort`.
const fn by_address<const N: usize>(mut tables: &[&[Register]]) -> [Register; N] {
    let (mut all, mut filled) = ([tables[0][0]; N], 0);
    while let &[mut table, ref later @ ..] = tables {
        while let [register, rest @ ..] = table {
            let mut at = filled;
            while at > 0 && all[at - 1].address > register.address {
                all[at] = all[at - 1];
                at -= 1;
            }
            (all[at], filled, table) = (*register, filled + 1, rest);
        }
        tables = later;
    }
    all
}

impl RegisterValues {
    /// Every register of the core that these values are for, by rising address.
    #[doc(hidden)]
    pub fn registers(&self) -> Vec<&'static Register> {
        sorted(in_build(self.build))
    }

    /// As [`Register::at`], but only among those.
    #[doc(hidden)]
    pub fn register_at(&self, address: u16) -> Option<(&'static Register, u16)> {
        Register::in_build(self.build, address)
    }

    /// The writes (address, data) that load these values into a core of their scheme.
    /// A commit or restart must follow.
    pub fn writes(&self) -> Vec<(u16, u32)> {
        let elements =
            |register: &'static Register| (0..register.count).map(|index| register.element(index));
        let mut addresses = Vec::from_iter(in_build(self.build).flat_map(elements));
        addresses.sort_unstable();
        let write = |address| Some((address, self.get(address)?));
        addresses.into_iter().filter_map(write).collect()
    }

    /// The writes that load each link's own settings, and leave link 0 selected. A core of one link needs none.
    pub fn link_writes(settings: &Settings) -> Vec<(u16, u32)> {
        let mut writes = Vec::new();
        for link in (0..settings.links as u8)
            .rev()
            .filter(|_| settings.links > 1)
        {
            let values = Self::of_link(settings, link);
            writes.push((LINK_SELECT, link.into()));
            writes.extend(
                OF_LINK
                    .iter()
                    .filter_map(|&own| Some((own, values.get(own)?))),
            );
        }
        writes
    }
}

impl Register {
    /// The register that some core has at `address`, and which of its elements that is.
    pub fn at(address: u16) -> Option<(&'static Self, u16)> {
        all().find_map(|register| register.element_at(address))
    }

    /// As [`at`](Self::at), but only among the registers of this scheme.
    pub fn in_core(scheme: Scheme, address: u16) -> Option<(&'static Self, u16)> {
        Self::in_build(plain(scheme), address)
    }

    fn in_build(build: u32, address: u16) -> Option<(&'static Self, u16)> {
        let mut tables = tables(build)
            .filter(|table| table.1)
            .flat_map(|table| table.0);
        let found = tables.find_map(|register| register.element_at(address));
        found.filter(|(register, _)| !register.is_left_out_of(build))
    }

    /// Whether a core lacks it, though it has the rest of its table.
    fn is_left_out_of(&self, build: u32) -> bool {
        let is_off = |field: &Field| field.get(build) == 0;
        let needs =
            |row: &(&[Field], &[u16])| row.0.iter().any(is_off) && row.1.contains(&self.address);
        self.address == VC_SELECT && is_card(build) || ROWS.iter().any(needs)
    }

    fn element_at(&self, address: u16) -> Option<(&Self, u16)> {
        let offset = (address & !3).checked_sub(self.address)?;
        let index = offset / self.stride;
        (offset % self.stride == 0 && index < self.count).then_some((self, index))
    }

    /// The register called `name`, such as `alpha` or `curve_x[5]`, and its address.
    pub fn named(name: &str) -> Result<(&'static Self, u16), Problem> {
        let (base, index) = match name.strip_suffix(']').and_then(|rest| rest.split_once('[')) {
            Some((base, index)) => (base, Some(index)),
            None => (name, None),
        };
        let refuse =
            |cure: String| Err(Problem::new(format!("there is no register `{name}`"), cure));
        let Some(register) = all().find(|register| register.name == base) else {
            let names = || all().map(|register| register.name);
            return refuse(match nearest(base, names()) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("use one of {}", names().collect::<Vec<_>>().join(", ")),
            });
        };
        match (register.count, index.map(|index| index.trim().parse())) {
            (1, None) => Ok((register, register.address)),
            (1, Some(_)) => refuse(format!("write `{base}`, without an index")),
            (count, Some(Ok(index))) if index < count => Ok((register, register.element(index))),
            (count, _) => refuse(format!(
                "choose from `{base}[0]` to `{base}[{}]`",
                count - 1
            )),
        }
    }
}
