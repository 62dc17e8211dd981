use super::*;

/// What was understood of a folder of these files, or why nothing was.
fn understood(names: &[&str], list: Option<&[u8]>) -> String {
    let folder = tempfile::tempdir().unwrap();
    names
        .iter()
        .for_each(|name| std::fs::write(folder.path().join(format!("{name}.wav")), "").unwrap());
    list.inspect(|list| std::fs::write(folder.path().join(LIST), list).unwrap());
    KnobFolder::read(folder.path(), Content::Takes, None).map_or_else(
        |error| error.to_string(),
        |read| {
            let show = |entry: &Entry| {
                setting_name(&read.knobs, &entry.values)
                    + if entry.dry.is_some() { " +dry" } else { "" }
            };
            read.entries.iter().map(show).chain(read.notes.clone()).collect::<Vec<_>>().join("; ")
        },
    )
}

#[test]
fn the_names_of_real_packs_are_understood() {
    let cases: [(&[&str], &str); 14] = [
        (&["gain=-.5", "gain=.25", "gain=1", "Gain .5"], "gain=-0.5; gain=0.25; gain=0.5; gain=1"),
        (
            &["B2M5H2", "B2M5H10", "B2M7H2", "B3M5H2"],
            "bass=2 middle=5 treble=2; bass=2 middle=5 treble=10; bass=2 middle=7 treble=2; bass=3 middle=5 treble=2",
        ),
        (
            &["gain=3 bass=7.5", "gain=3 bass=-1", "gain=10 bass=7.5", "gain=10 bass=7.5_dry"],
            "gain=3 bass=-1; gain=3 bass=7.5; gain=10 bass=7.5 +dry",
        ),
        (
            &["01 JCM800 G6 B5 M5 T7", "02 JCM800 G8 B5 M5 T7", "03 JCM800 G6 B5 M5 T2,5"],
            "gain=6 treble=2.5; gain=6 treble=7; gain=8 treble=7; middle never moves from 5, so it gets no knob.; bass never moves from 5, so it gets no knob.",
        ),
        (
            &["TS9_Gain@5_Tone@7", "TS9_Gain@0_Tone@7", "TS9_Gain@5_Tone@1"],
            "gain=0 tone=7; gain=5 tone=1; gain=5 tone=7",
        ),
        (&["X4AMP-red-09h", "X4AMP-red-12h", "X4AMP-red-2h30"], "gain=9; gain=12; gain=14.5"),
        (&["G9h06", "G9h12", "G12h00"], "gain=9.1; gain=9.2; gain=12"),
        (&["G5H2", "G5H10", "G7H2"], "gain=5 tone=2; gain=5 tone=10; gain=7 tone=2"),
        (&["g5h2", "g5h10", "g7h2"], "gain=5 tone=2; gain=5 tone=10; gain=7 tone=2"),
        (&["TH30 G9h06", "TH30 G9h12", "TH30 G12h00"], "gain=9.1; gain=9.2; gain=12"),
        (&["07", "12", "17", "._07"], "knob=7; knob=12; knob=17"),
        (
            &["OD-1 D2T5", "OD-1 D9T5", "OD-1 D2T9"],
            "drive=2 tone=5; drive=2 tone=9; drive=9 tone=5",
        ),
        (
            &["Amp Gain-3 V30", "Amp Gain-7 V30"],
            "gain=3; gain=7; volume never moves from 30, so it gets no knob.",
        ),
        (
            &["Höhen = 1", "Höhen = 2", "other_dry"],
            "höhen=1; höhen=2; \"other_dry\" is left out: no take has its name.",
        ),
    ];
    cases.iter().for_each(|(names, wanted)| assert_eq!(understood(names, None), *wanted));
}

#[test]
fn a_file_that_does_not_fit_is_named() {
    let cases: [(&[&str], &str); 6] = [
        (
            &["G3 bright", "G3 dark", "G7 dark"],
            "G3 dark.wav\" has the same setting as \"G3 bright\"",
        ),
        (&["G3", "G7", "room noise"], "room noise.wav\" lacks a setting for gain"),
        (&["G3", "G5", "G7 B2"], "G7 B2.wav\" is one of few with a setting for bass"),
        (&["G1 V9", "G5 V5", "G9 V2"], "gain and volume always moving together"),
        (&["clean", "lead"], "give no settings"),
        (&["G3"], "two settings or more"),
    ];
    for (names, wanted) in cases {
        assert!(understood(names, None).contains(wanted), "{}", understood(names, None));
    }
}

#[test]
fn a_list_is_read_however_it_was_saved() {
    let names = ["clean, soft", "Lead", "spare"];
    let utf16: Vec<u8> = "\u{feff}file\tGain\r\nclean, soft\t1,5\r\nlead\t9\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for list in [
        &b"file,gain\n\"clean, soft.wav\",1.5\nLead.wav,9"[..],
        b"\xef\xbb\xbfsep=;\r\nfile;gain;\r\nclean, soft;1,5;\r\n;;\r\nlead ; 9;\r\n",
        b"file,gain\r\"clean, soft\",\"1,5\"\rlead,9\r",
        &utf16,
    ] {
        assert_eq!(
            understood(&names, Some(list)),
            "gain=1.5; gain=9; \"spare\" is left out: knobs.csv does not name it."
        );
    }
    for (list, cause) in [
        ("lead,9", "names each knob"),
        ("file,gain\nled,9", "\"led\""),
        ("file,gain\nlead,x", "no number for gain"),
        ("file,gain\nlead,1,5", "more numbers"),
    ] {
        assert!(understood(&names, Some(list.as_bytes())).contains(cause), "{list}");
    }
}
