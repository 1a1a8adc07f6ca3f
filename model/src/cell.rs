//! ATM cells: the header, and the fields of an RM cell.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

pub use crate::crc::{crc10, hec};
use crate::input::Problem;
use crate::rate::WireRate;
use crate::units::{Octets, text_form};

/// Where the VPI starts in a header.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum HeaderFormat {
    /// Four bits of GFC, then a VPI of 8.
    #[default]
    #[serde(alias = "UNI")]
    Uni,
    /// A VPI of 12 bits.
    #[serde(alias = "NNI")]
    Nni,
}

impl HeaderFormat {
    /// The width of the VPI.
    pub const fn vpi_bits(self) -> u32 {
        match self {
            Self::Uni => 8,
            Self::Nni => 12,
        }
    }
}

/// A virtual channel, written `vpi/vci`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VcId {
    /// The virtual path identifier, of up to 12 bits.
    pub vpi: u16,
    /// The virtual channel identifier.
    pub vci: u16,
}

impl VcId {
    /// The "VC" of idle and unassigned cells.
    pub const IDLE: Self = Self::new(0, 0);
    /// VCIs below this one are reserved for signalling and management.
    pub const FIRST_USER_VCI: u16 = 32;

    /// The VC `vpi/vci`.
    pub const fn new(vpi: u16, vci: u16) -> Self {
        Self { vpi, vci }
    }
}

impl FromStr for VcId {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self, Problem> {
        let parts = text.split_once('/');
        match parts.map(|(vpi, vci)| (vpi.trim().parse(), vci.trim().parse())) {
            Some((Ok(vpi @ ..4096), Ok(vci))) => Ok(Self { vpi, vci }),
            _ => Err(Problem::new(
                format!("`{text}` is not a VC"),
                "write \"vpi/vci\", such as \"0/32\", with a VPI up to 4095 and a VCI up to 65535",
            )),
        }
    }
}

impl fmt::Display for VcId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}/{}", self.vpi, self.vci))
    }
}

text_form!(VcId, "a VC such as \"0/32\"");

/// The fields of an ABR resource management cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rm {
    /// DIR: the cell is on its way back to the source.
    pub backward: bool,
    /// BN: a switch or the destination made the cell.
    pub bn: bool,
    /// Congestion indication.
    pub ci: bool,
    /// No increase.
    pub ni: bool,
    /// Explicit rate.
    pub er: WireRate,
    /// Current cell rate.
    pub ccr: WireRate,
    /// Minimum cell rate.
    pub mcr: WireRate,
}

/// The 53 octets of a cell. Its text form is hex.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cell(pub [u8; Cell::OCTETS]);

// Places in a cell, counted from 0.
const HEC: usize = 4;
const PROTOCOL: usize = 5;
const FLAGS: usize = 6;
const ER: usize = 7;
const CCR: usize = 9;
const MCR: usize = 11;
const RESERVED: usize = 21;
const CRC: usize = 51;

const EFCI: u8 = 0x04;
const PROTOCOL_ABR: u8 = 1;
const DIR: u8 = 0x80;
const BN: u8 = 0x40;
const CI: u8 = 0x20;
const NI: u8 = 0x10;

impl Cell {
    /// The length of a cell.
    pub const OCTETS: usize = 53;
    /// The beats that carry a cell.
    pub const BEATS: usize = 7;
    /// The payload type of resource management cells.
    pub const PTI_RM: u8 = 0b110;

    /// A cell with these first four octets, their HEC, and this payload.
    pub fn from_parts(header: [u8; 4], payload: &[u8; 48]) -> Self {
        let mut octets = [0; Self::OCTETS];
        octets[..HEC].copy_from_slice(&header);
        octets[HEC] = hec(&header);
        octets[PROTOCOL..].copy_from_slice(payload);
        Self(octets)
    }

    /// A cell of `vc` with CLP 0. A VPI above 255 needs the NNI format.
    pub fn new(vc: VcId, pti: u8, payload: &[u8; 48]) -> Self {
        let header = u32::from(vc.vpi) << 20 | u32::from(vc.vci) << 4 | u32::from(pti & 7) << 1;
        Self::from_parts(header.to_be_bytes(), payload)
    }

    /// A cell of user data.
    pub fn data(vc: VcId, payload: &[u8; 48]) -> Self {
        Self::new(vc, 0, payload)
    }

    /// The idle cell.
    pub fn idle() -> Self {
        Self::from_parts([0, 0, 0, 1], &[0x6A; 48])
    }

    /// An ABR RM cell.
    pub fn from_rm(vc: VcId, rm: Rm) -> Self {
        let mut cell = Self::new(vc, Self::PTI_RM, &[0; 48]);
        cell.0[PROTOCOL] = PROTOCOL_ABR;
        cell.0[RESERVED..CRC].fill(0x6A);
        cell.set_rm(rm);
        cell
    }

    /// The cell's VC.
    pub fn vc(&self, format: HeaderFormat) -> VcId {
        let header = u32::from_be_bytes([self.0[0], self.0[1], self.0[2], self.0[3]]);
        let vpi = header >> 20 & ((1 << format.vpi_bits()) - 1);
        VcId::new(vpi as u16, (header >> 4) as u16)
    }

    /// The payload type.
    pub fn pti(&self) -> u8 {
        self.0[3] >> 1 & 7
    }

    /// The cell loss priority.
    pub fn clp(&self) -> bool {
        self.0[3] & 1 != 0
    }

    /// Whether the cell carries user data.
    pub fn is_user_data(&self) -> bool {
        self.pti() < 0b100
    }

    /// Whether the cell is user data that has met congestion.
    pub fn efci(&self) -> bool {
        self.is_user_data() && self.0[3] & EFCI != 0
    }

    /// Sets EFCI in a cell of user data, and renews its HEC.
    pub fn set_efci(&mut self) {
        self.0[3] |= EFCI;
        self.renew_hec();
    }

    /// Sets CLP. The HEC changes with it, so one that was wrong stays as wrong.
    pub(crate) fn tag(&mut self) {
        let before = hec(&self.0[..4]);
        self.0[3] |= 1;
        self.0[4] ^= before ^ hec(&self.0[..4]);
    }

    /// The 48 octets after the header.
    pub fn payload(&self) -> &[u8; 48] {
        self.0
            .last_chunk()
            .expect("a cell is longer than its payload")
    }

    /// Whether octet 5 is the HEC of the header.
    pub fn hec_ok(&self) -> bool {
        self.0[HEC] == hec(&self.0[..HEC])
    }

    /// Makes octet 5 the HEC of the header.
    pub fn renew_hec(&mut self) {
        self.0[HEC] = hec(&self.0[..HEC]);
    }

    /// Whether the payload ends with its CRC-10.
    pub fn crc_ok(&self) -> bool {
        self.field(CRC) & 0x3FF == crc10(self.payload())
    }

    /// Ends the payload with its CRC-10.
    pub fn renew_crc(&mut self) {
        self.set_field(CRC, self.field(CRC) & !0x3FF | crc10(self.payload()));
    }

    /// The fields of an ABR RM cell, whatever its CRC-10, or `None` for any other cell.
    pub fn rm(&self) -> Option<Rm> {
        let flag = |mask: u8| self.0[FLAGS] & mask != 0;
        (self.pti() == Self::PTI_RM && self.0[PROTOCOL] == PROTOCOL_ABR).then(|| Rm {
            backward: flag(DIR),
            bn: flag(BN),
            ci: flag(CI),
            ni: flag(NI),
            er: WireRate(self.field(ER)),
            ccr: WireRate(self.field(CCR)),
            mcr: WireRate(self.field(MCR)),
        })
    }

    /// Writes the fields of an RM cell and renews its CRC-10. All other bits stay.
    pub fn set_rm(&mut self, rm: Rm) {
        for (mask, set) in [(DIR, rm.backward), (BN, rm.bn), (CI, rm.ci), (NI, rm.ni)] {
            self.0[FLAGS] = self.0[FLAGS] & !mask | if set { mask } else { 0 };
        }
        self.set_field(ER, rm.er.0);
        self.set_field(CCR, rm.ccr.0);
        self.set_field(MCR, rm.mcr.0);
        self.renew_crc();
    }

    /// The cell whose beats have this `tdata`.
    pub fn from_words(words: &[u64; Self::BEATS]) -> Self {
        let mut octets = [0; Self::OCTETS];
        octets.copy_from_slice(&words.map(u64::to_le_bytes).as_flattened()[..Self::OCTETS]);
        Self(octets)
    }

    fn field(&self, at: usize) -> u16 {
        u16::from_be_bytes([self.0[at], self.0[at + 1]])
    }

    fn set_field(&mut self, at: usize, value: u16) {
        self.0[at..at + 2].copy_from_slice(&value.to_be_bytes());
    }
}

impl FromStr for Cell {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self, Problem> {
        let Octets(octets) = text.parse()?;
        octets.as_slice().try_into().map(Self).map_err(|_| {
            Problem::new(
                format!("a cell has 53 octets, and this has {}", octets.len()),
                "give 106 hex digits, from the header to the end of the payload",
            )
        })
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Octets(self.0.to_vec()).fmt(f)
    }
}

impl fmt::Debug for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Cell({self})")
    }
}

text_form!(Cell, "53 octets in hex");
