//! The built-in cabinets.

use super::ImpulseResponse;
use super::design::Design;

#[derive(Debug, PartialEq)]
pub struct BuiltIn {
    /// It starts with the number and the size of the speakers. It never changes.
    pub name: &'static str,
    design: Design,
}

impl BuiltIn {
    pub fn response(&self) -> ImpulseResponse {
        self.design.response()
    }
}

/// The first three are `Synthetic`'s. A new one goes at the end.
pub static BUILT_IN: [BuiltIn; 10] = [
    BuiltIn {
        name: "1x12 open",
        design: Design {
            resonance: (84.0, 1.0),
            bells: &[(280.0, 0.7, 3.5), (1400.0, 2.5, -3.5), (2700.0, 1.3, 3.5)],
            break_up_hertz: 1000.0,
            roll_off_hertz: 5200.0,
            arrivals: &[(1.9, -0.3), (4.6, 0.12)],
            diffuse_db: -11.0,
            seed: 1,
        },
    },
    BuiltIn {
        name: "2x12",
        design: Design {
            resonance: (82.0, 1.2),
            bells: &[
                (300.0, 0.7, 3.0),
                (1550.0, 2.8, -4.5),
                (2300.0, 1.6, 2.5),
                (3900.0, 2.5, 1.5),
            ],
            break_up_hertz: 1000.0,
            roll_off_hertz: 5100.0,
            arrivals: &[(0.85, 0.16), (2.4, -0.22), (5.3, 0.1)],
            diffuse_db: -11.5,
            seed: 2,
        },
    },
    BuiltIn {
        name: "4x12 closed",
        design: Design {
            resonance: (104.0, 1.3),
            bells: &[
                (260.0, 0.7, 3.0),
                (1450.0, 3.0, -5.5),
                (2400.0, 1.8, 2.5),
                (3800.0, 2.2, 1.5),
            ],
            break_up_hertz: 1000.0,
            roll_off_hertz: 4900.0,
            arrivals: &[(0.9, 0.2), (1.35, 0.1), (1.8, -0.14), (4.2, -0.08)],
            diffuse_db: -11.0,
            seed: 3,
        },
    },
    BuiltIn {
        name: "1x10 small",
        design: Design {
            resonance: (118.0, 1.1),
            bells: &[(520.0, 0.9, 3.0), (1900.0, 2.5, -3.0), (3100.0, 1.5, 2.5)],
            break_up_hertz: 1250.0,
            roll_off_hertz: 5400.0,
            arrivals: &[(1.3, -0.3), (3.1, 0.14)],
            diffuse_db: -12.5,
            seed: 4,
        },
    },
    BuiltIn {
        name: "4x10 open",
        design: Design {
            resonance: (96.0, 1.0),
            bells: &[(330.0, 0.7, 2.0), (1750.0, 3.0, -4.0), (3000.0, 1.2, 3.0)],
            break_up_hertz: 1200.0,
            roll_off_hertz: 5400.0,
            arrivals: &[(0.75, 0.18), (1.1, 0.1), (2.2, -0.28), (4.9, 0.1)],
            diffuse_db: -10.0,
            seed: 5,
        },
    },
    BuiltIn {
        name: "2x12 alnico",
        design: Design {
            resonance: (80.0, 0.95),
            bells: &[
                (380.0, 0.6, 3.5),
                (1300.0, 3.0, -3.0),
                (2600.0, 1.6, 4.0),
                (4800.0, 2.5, 1.0),
            ],
            break_up_hertz: 1000.0,
            roll_off_hertz: 5200.0,
            arrivals: &[(0.9, 0.15), (2.1, -0.27), (5.8, 0.1)],
            diffuse_db: -10.5,
            seed: 6,
        },
    },
    BuiltIn {
        name: "4x12 vintage",
        design: Design {
            resonance: (108.0, 1.15),
            bells: &[
                (420.0, 0.6, 3.5),
                (1600.0, 2.5, -3.5),
                (2500.0, 2.0, 2.5),
                (3600.0, 2.5, 1.5),
            ],
            break_up_hertz: 950.0,
            roll_off_hertz: 4600.0,
            arrivals: &[(0.9, 0.18), (1.35, 0.12), (1.7, -0.16), (3.9, -0.08)],
            diffuse_db: -12.0,
            seed: 7,
        },
    },
    BuiltIn {
        name: "4x12 oversized",
        design: Design {
            resonance: (92.0, 1.5),
            bells: &[
                (210.0, 0.8, 4.0),
                (750.0, 1.2, -2.0),
                (1400.0, 3.0, -6.0),
                (2300.0, 2.0, 1.5),
                (4100.0, 2.0, 1.0),
            ],
            break_up_hertz: 1000.0,
            roll_off_hertz: 4800.0,
            arrivals: &[(0.95, 0.2), (1.4, 0.1), (2.05, -0.16), (4.7, -0.08)],
            diffuse_db: -11.0,
            seed: 8,
        },
    },
    BuiltIn {
        name: "8x10 bass",
        design: Design {
            resonance: (58.0, 0.9),
            bells: &[(130.0, 0.8, 3.0), (550.0, 1.0, -2.0), (2200.0, 1.3, 4.0)],
            break_up_hertz: 1100.0,
            roll_off_hertz: 4000.0,
            arrivals: &[(0.8, 0.2), (1.55, 0.12), (2.3, -0.1)],
            diffuse_db: -14.0,
            seed: 9,
        },
    },
    BuiltIn {
        name: "1x15 bass",
        design: Design {
            resonance: (48.0, 1.1),
            bells: &[(100.0, 0.8, 3.5), (420.0, 1.0, 1.0), (1700.0, 1.6, 2.0)],
            break_up_hertz: 700.0,
            roll_off_hertz: 2900.0,
            arrivals: &[(2.2, -0.18), (4.4, 0.08)],
            diffuse_db: -15.0,
            seed: 10,
        },
    },
];
