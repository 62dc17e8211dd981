//! What each built-in amp, pedal and cabinet is called, what it is for, and how it looks.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GearType {
    Amp,
    Pedal,
    Cabinet,
    Preset,
}

impl GearType {
    pub const ALL: [Self; 4] = [Self::Amp, Self::Pedal, Self::Cabinet, Self::Preset];

    pub fn id(self) -> &'static str {
        ["amp", "pedal", "cabinet", "preset"][self as usize]
    }
}

/// In the order in which they are listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Style {
    Clean,
    Crunch,
    Lead,
    Metal,
    /// Its point is an effect that changes the spectrum, such as a wah or an octave.
    Effect,
    Bass,
    Acoustic,
}

impl Style {
    pub fn name(self) -> &'static str {
        ["Clean", "Crunch", "Lead", "Metal", "Effect", "Bass", "Acoustic"][self as usize]
    }
}

/// Colours, as 0xRRGGBB. A pedal has only its covering.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Livery {
    pub covering: u32,
    pub cloth: u32,
    pub piping: u32,
    pub panel: u32,
}

pub struct Entry {
    /// Once released, it never changes.
    pub name: &'static str,
    pub gear_type: GearType,
    pub style: Style,
    pub description: &'static str,
    pub livery: Livery,
    /// The cabinet that suits an amp.
    pub cabinet: Option<&'static str>,
}

pub struct ModelEntry {
    pub entry: Entry,
    /// Its name in `assets/models`, and in `assets/circuits` if it has a circuit.
    pub file: &'static str,
    pub(super) json: &'static str,
}

macro_rules! model {
    ($file:literal, $entry:expr) => {
        ModelEntry {
            entry: $entry,
            file: $file,
            json: include_str!(concat!("../../../assets/models/", $file, ".brasa")),
        }
    };
}

const fn amp(
    name: &'static str,
    style: Style,
    cabinet: &'static str,
    [covering, cloth, piping, panel]: [u32; 4],
    description: &'static str,
) -> Entry {
    let livery = Livery { covering, cloth, piping, panel };
    Entry { name, gear_type: GearType::Amp, style, description, livery, cabinet: Some(cabinet) }
}

const fn pedal(name: &'static str, style: Style, colour: u32, description: &'static str) -> Entry {
    let livery = Livery { covering: colour, cloth: colour, piping: colour, panel: colour };
    Entry { name, gear_type: GearType::Pedal, style, description, livery, cabinet: None }
}

const fn cabinet(
    name: &'static str,
    style: Style,
    [covering, cloth]: [u32; 2],
    description: &'static str,
) -> Entry {
    let livery = Livery { covering, cloth, piping: cloth, panel: covering };
    Entry { name, gear_type: GearType::Cabinet, style, description, livery, cabinet: None }
}

/// A model's place here is its index for ever, so a new one goes at the end.
#[rustfmt::skip]
pub static MODELS: [ModelEntry; 23] = [
    model!("clean-amp", amp("Clean amp", Style::Clean, "2x12", [0x232222, 0x7c7970, 0xcfcbc0, 0x151517],
        "Big, glassy American clean that takes pedals well. After a Fender Twin Reverb.")),
    model!("crunch-amp", amp("Crunch amp", Style::Crunch, "4x12 closed", [0x22201e, 0x3a3836, 0xe6dcc4, 0xd2ac5e],
        "The bark of 80s hard rock. After a Marshall JCM800.")),
    model!("lead-amp", amp("Lead amp", Style::Lead, "4x12 closed", [0x34204a, 0x4a4c52, 0x9a86b8, 0xe4e2dc],
        "Smooth, singing, hot-rodded lead. After a Soldano SLO-100.")),
    model!("fuzz-face", pedal("Silicon fuzz", Style::Lead, 0xc8463c,
        "Thick sixties fuzz. After a silicon Fuzz Face.")),
    model!("distortion-plus", pedal("Germanium distortion", Style::Crunch, 0xd9b23a,
        "Raw, buzzy seventies distortion. After an MXR Distortion+.")),
    model!("g1bd3", pedal("Blues overdrive G1BD3", Style::Crunch, 0x7f9cc4,
        "One fixed setting of a Boss Blues Driver, from a published study.")),
    model!("g2bd1", pedal("Blues overdrive G2BD1", Style::Crunch, 0x93a8b8,
        "Another fixed setting of a Boss Blues Driver, from that study.")),
    model!("tweed-amp", amp("Tweed amp", Style::Crunch, "4x10 open", [0xb89a56, 0x5a3428, 0x6a4a2a, 0xbfc2c6],
        "Warm, loose fifties break-up for blues. After a Fender Bassman.")),
    model!("chime-amp", amp("Chime amp", Style::Crunch, "2x12 alnico", [0x1e1c1c, 0x7a5238, 0xd9c08a, 0x6e2420],
        "British jangle that growls when pushed. After a Vox AC30 with top boost.")),
    model!("vintage-stack", amp("Vintage stack", Style::Crunch, "4x12 vintage", [0x1f2a22, 0x8a8470, 0xd9c08a, 0xc9a24e],
        "Open, ringing classic rock. After a Marshall plexi.")),
    model!("modern-amp", amp("Modern amp", Style::Metal, "4x12 closed", [0x1b1b1d, 0x5c5e64, 0xb8322a, 0x17191d],
        "Tight, fierce high gain for fast riffs. After a Peavey 5150.")),
    model!("heavy-amp", amp("Heavy amp", Style::Metal, "4x12 oversized", [0x1a1a1a, 0xa9adb3, 0x70747a, 0x26282c],
        "A deep, loose wall for low tunings. After a Mesa Dual Rectifier.")),
    model!("bass-amp", amp("Bass amp", Style::Bass, "8x10 bass", [0x1f2c3a, 0x7c8794, 0xc6ccd2, 0xa9adb3],
        "Big valve bass, from round to growling. After an Ampeg SVT.")),
    model!("green-overdrive", pedal("Green overdrive", Style::Crunch, 0x58b070,
        "A smooth push in the mids, which also tightens a high-gain amp. After an Ibanez Tube Screamer.")),
    model!("yellow-overdrive", pedal("Yellow overdrive", Style::Crunch, 0xecd04a,
        "Like the green one, with more bite. After a Boss SD-1.")),
    model!("gold-overdrive", pedal("Gold overdrive", Style::Clean, 0xc2a268,
        "From a clean boost to a drive that keeps your pick. After a Klon Centaur.")),
    model!("blue-overdrive", pedal("Blue overdrive", Style::Crunch, 0x4c86d4,
        "Gritty and full, like a small amp turned up. After a Boss Blues Driver.")),
    model!("white-overdrive", pedal("White overdrive", Style::Crunch, 0xe8e4d8,
        "Open, loud rock crunch. After a Fulltone OCD.")),
    model!("orange-distortion", pedal("Orange distortion", Style::Lead, 0xec8a34,
        "Hard, scooped distortion for punk and grunge. After a Boss DS-1.")),
    model!("black-distortion", pedal("Black distortion", Style::Lead, 0x2c2c2e,
        "From a snarl to nearly fuzz. Filter darkens it. After a Pro Co Rat.")),
    model!("sustain-fuzz", pedal("Sustain fuzz", Style::Lead, 0xb8bcc0,
        "A huge, smooth fuzz that holds notes for ever. After an Electro-Harmonix Big Muff.")),
    model!("treble-booster", pedal("Treble booster", Style::Crunch, 0x8e9a94,
        "Makes a driven British amp sing. After a Dallas Rangemaster.")),
    model!("bass-drive", pedal("Bass drive", Style::Bass, 0x9a6ac0,
        "Grind on top, with your clean bass blended under it. In the manner of a Boss ODB-3.")),
];

/// In the order of `brasa_dsp::cabinet::BUILT_IN`.
#[rustfmt::skip]
pub static CABINETS: [Entry; 10] = [
    cabinet("1x12 open", Style::Clean, [0x232222, 0x9a968a], "An airy, open-backed combo."),
    cabinet("2x12", Style::Clean, [0x26262a, 0xb4b4ae], "A wide, even combo for cleans and pedals."),
    cabinet("4x12 closed", Style::Lead, [0x232222, 0x55524e], "The rock standard: tight bass, and mids that cut."),
    cabinet("1x10 small", Style::Crunch, [0x5a3c28, 0xc0a878], "A little practice amp: boxy, and easy to fit in a mix."),
    cabinet("4x10 open", Style::Crunch, [0xb89a56, 0x6e3c30], "Quick and bright, for blues and country."),
    cabinet("2x12 alnico", Style::Crunch, [0x1e1c1c, 0x9a6a44], "Sweet, chiming British speakers."),
    cabinet("4x12 vintage", Style::Crunch, [0x1f2a22, 0xa89c7c], "Woody and warm, with a soft top."),
    cabinet("4x12 oversized", Style::Metal, [0x161618, 0x34363a], "A deep thump and scooped mids."),
    cabinet("8x10 bass", Style::Bass, [0x1f2c3a, 0x8c97a4], "The big sealed stack: punchy and even."),
    cabinet("1x15 bass", Style::Bass, [0x2a3446, 0xb8bcc0], "Round, deep and old-school."),
];
