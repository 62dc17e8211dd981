use super::*;

/// A folder of empty takes with these names, and of `others` with their contents.
fn folder_of(names: &[&str], others: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for name in names {
        std::fs::write(folder.path().join(format!("{name}.wav")), "").unwrap();
    }
    for (name, bytes) in others {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

/// The knobs and then each file's values, as in "gain bass: 3 5, 7 2"; and the notes.
/// `names` are set off by bars.
fn understood(names: &str, others: &[(&str, &[u8])]) -> (String, String) {
    let names: Vec<&str> = names.split('|').collect();
    let folder = folder_of(&names, others);
    let read = match KnobFolder::understand(folder.path(), Content::Takes, None) {
        Ok(read) => read,
        Err(error) => return (error.to_string(), String::new()),
    };
    let values_of = |name: &&str| {
        let is_it = |entry: &&Entry| comparable(&name_of(&entry.path)) == comparable(name);
        let values = read.entries.iter().find(is_it)?.values.iter().map(f32::to_string);
        Some(values.collect::<Vec<_>>().join(" "))
    };
    let rows: Vec<String> = names.iter().filter_map(values_of).collect();
    (format!("{}: {}", read.knobs.join(" "), rows.join(", ")), read.notes.join(" "))
}

fn assert_read(cases: &[(&str, &str)]) {
    let results = cases.iter().map(|&(names, wanted)| (names, understood(names, &[]).0, wanted));
    let wrong: Vec<_> = results.filter(|(_, got, wanted)| got != wanted).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn knobs_are_found_by_any_name() {
    assert_read(&[
        ("gain=3 bass=7.5|gain=10 bass=-1", "gain bass: 3 7.5, 10 -1"),
        ("knob1=0.5 knob2=1|knob1=1 knob2=0", "knob1 knob2: 0.5 1, 1 0"),
        ("TS9_Gain@5_Tone@7|TS9_Gain@0_Tone@1", "gain tone: 5 7, 0 1"),
        ("Höhen = 1|Höhen = 2", "höhen: 1, 2"),
        ("01 JCM800 G6 B5 M5 T7|02 JCM800 G8 B5 M5 T2,5", "gain treble: 6 7, 8 2.5"),
        ("B2M5H2|B3M7H10", "bass middle treble: 2 5 2, 3 7 10"),
        ("G5H2|G7H10", "gain tone: 5 2, 7 10"),
        ("g5h2|g7h10", "gain tone: 5 2, 7 10"),
        ("Box OD2 T2|Box OD8 T3|Box OD10 T8", "od tone: 2 2, 8 3, 10 8"),
        ("Box Gain 0 Output 9|Box Gain 3 Output 5", "gain output: 0 9, 3 5"),
        ("muff_v_6_t_2_s_2|muff_v_6_t_5_s_8", "tone s: 2 2, 5 8"),
        ("Box G2 Sag 75|Box G5 Sag 25", "gain sag: 2 75, 5 25"),
        ("G2 Sag 1|G2 Sag 2|G2 Sag 3", "sag: 1, 2, 3"),
        ("AmpGain3Bass5|AmpGain7Bass2", "gain bass: 3 5, 7 2"),
        ("Pre Gain 5 Post Gain 3|Pre Gain 7 Post Gain 2", "pre gain post gain: 5 3, 7 2"),
        ("Vol 5 Master Vol 3|Vol 7 Master Vol 2", "volume master: 5 3, 7 2"),
        ("Plexi Vol1 5 Vol2 3|Plexi Vol1 7 Vol2 8", "vol1 vol2: 5 3, 7 8"),
        ("Rod3G7M|Rod5G4M", "gain middle: 3 7, 5 4"),
        ("Box 25% Drive|Box 100% Drive", "drive: 25, 100"),
        ("AC30 G5 Bass|AC30 G7 Bass", "gain: 5, 7"),
        ("07|12|17|._07", "knob: 7, 12, 17"),
        ("Twin 6L6 2|Twin 6L6 5", "knob: 2, 5"),
        ("ChBG12|ChBG16|ChBG20", "bg: 12, 16, 20"),
        ("Amp 1|Amp 2|Amp 3", "knob: 1, 2, 3"),
    ]);
}

#[test]
fn clock_positions_run_from_7_through_noon_to_5() {
    assert_read(&[
        ("Gain 9 O'clock|Gain 12 o’clock|Gain 3 oclock", "gain: 9, 12, 15"),
        ("Gain 9am|Gain 12PM|Gain 3 pm", "gain: 9, 12, 15"),
        ("Gain 9 a.m.|Gain 3 p.m.", "gain: 9, 15"),
        ("box_f_10_00|box_f_2_00|box_f_max", "gain: 10, 14, 17"),
        ("G9h|G2h30", "gain: 9, 14.5"),
        ("Gain 100|Gain 200|Gain 300", "gain: 100, 200, 300"),
        ("Gain 9|Gain noon|Gain 3", "gain: 9, 12, 15"),
        ("Gain min|Gain 10oc|Gain noon|Gain max", "gain: 7, 10, 12, 17"),
        ("Fuzz 10_00|Fuzz 1_30|Fuzz 3_00", "fuzz: 10, 13.5, 15"),
        ("Gain 9.00|Gain 10.30|Gain 2.00", "gain: 9, 10.5, 14"),
        ("Level900|Level1030|Level130", "level: 9, 10.5, 13.5"),
        ("X4AMP-red-09h|X4AMP-red-12h|X4AMP-red-2h30", "gain: 9, 12, 14.5"),
        ("TH30 G9h06|TH30 G9h12|TH30 G12h00", "gain: 9.1, 9.2, 12"),
        ("Sag 9h Bite 3h|Sag 2h Bite 8h", "sag bite: 9 15, 14 8"),
        ("9 o'clock gain|3 o'clock gain", "gain: 9, 15"),
    ]);
}

#[test]
fn fractions_signs_and_words_give_their_numbers() {
    assert_read(&[
        ("gain=-.5|gain=.25|gain=1|Gain .5", "gain: -0.5, 0.25, 1, 0.5"),
        ("Amp Gain2_5|Amp Gain5|Amp Gain7_5", "gain: 2.5, 5, 7.5"),
        ("amp_g_2_5_b_5|amp_g_7_2_b_3|amp_g_4_b_1", "gain bass: 2.5 5, 7.2 3, 4 1"),
        ("Gain2p5|Gain5", "gain: 2.5, 5"),
        ("G2p5|G5p3", "gain presence: 2 5, 5 3"),
        ("G2_1|G5_1|G8_1", "gain: 2, 5, 8"),
        ("G2_01|G5_02|G8_03", "gain: 2, 5, 8"),
        ("G2_4x12|G5_4x12", "gain: 2, 5"),
        ("TS9_2|TS9_5|TS9_8", "knob: 2, 5, 8"),
        ("Pre Gain -10dB|Pre Gain -5 dB|Pre Gain +3dB", "gain: -10, -5, 3"),
        ("Gain-10dB|Gain0dB|Gain2_5dB", "gain: -10, 0, 2.5"),
        ("Pre -10dB|Pre 0dB|Pre +18dB", "pre: -10, 0, 18"),
        ("Amp-Gain-10dB|Amp-Gain-20dB", "gain: 10, 20"),
        ("Amp-Gain-10dB|Amp-Gain+5dB", "gain: -10, 5"),
        ("G2_5|G9.1", "gain: 2.5, 9.1"),
        ("Bass-3|Bass+3", "bass: -3, 3"),
        ("Bass minus3|Bass plus 3", "bass: -3, 3"),
        ("Gain-0|Gain-3|Gain - 7", "gain: 0, 3, 7"),
        ("GAIN MIN|GAIN 5|GAIN MAX", "gain: 0, 5, 10"),
        ("Gain min|Gain noon|Gain max", "gain: 0, 5, 10"),
        ("Drive 25|Drive 50|Drive full", "drive: 25, 50, 100"),
        ("box_g8|box_gmax", "gain: 8, 10"),
        ("DS1_g6_t5|DS1_maxG_t2|DS1_maxg_t7", "gain tone: 6 5, 10 2, 10 7"),
    ]);
}

#[test]
fn gear_in_a_name_is_no_knob_and_needs_no_note() {
    for gear in [
        "6L6",
        "6V6",
        "EL34",
        "12AX7",
        "4x12 V30",
        "G12M",
        "G12T-75",
        "OD-1",
        "OD808",
        "TS9",
        "SM57",
        "R121",
        "Mark B 5150",
        "Bass 100W",
        "48k 24bit",
        "Ch2",
        "Boost Off",
        "High Gain Full Rig",
    ] {
        for names in [format!("{gear} D2|{gear} D7"), format!("D2 {gear}|D7 {gear}")] {
            assert_eq!(understood(&names, &[]), ("drive: 2, 7".into(), String::new()), "{names}");
        }
    }
    assert_read(&[
        ("G6V6|G7V3", "gain volume: 6 6, 7 3"),
        ("V30 G6 V5|V30 G7 V3", "gain volume: 6 5, 7 3"),
        ("G12 G5|G12 G7", "gain: 5, 7"),
        ("V10|V30|V50", "volume: 10, 30, 50"),
    ]);
}

#[test]
fn what_differs_and_is_not_used_is_reported() {
    for (names, reported) in [
        ("G2 SM57|G5 SM58|G8 SM57", "\"SM57\", \"SM58\" differs"),
        ("G2 ESR0,007|G5 ESR0,012|G8 ESR0,004", "\"ESR0,004\""),
        ("01 G2|02 G5|03 G8", "\"01\", \"02\", \"03\" differs"),
        ("Rod 1 G2|Rod 2 G5|Rod 3 G8", "\"Rod 1\""),
        ("Ch1 G2|Ch2 G5|Ch1 G8", "\"Ch1\", \"Ch2\""),
        ("6L6 G2|6V6 G5|6L6 G8", "\"6L6\", \"6V6\""),
        ("G2|G5 Sag 3|G8", "\"Sag 3\""),
        ("G2|G5 v2|G8", "\"v2\""),
        ("G2|G5 Boosted|G8", "\"Boosted\""),
        ("G2 B5|G5 B5|G8 B5", "bass never moves from 5"),
        ("G2|G5|G8|other_dry", "\"other_dry\""),
    ] {
        let (settings, notes) = understood(names, &[]);
        assert_eq!(settings, "gain: 2, 5, 8", "{names}");
        assert!(notes.contains(reported), "{names}: {notes}");
    }
    assert!(understood("G5|Gmax", &[]).1.contains("10 (MAX)"));
}

#[test]
fn a_file_that_does_not_fit_is_named() {
    for (names, wanted) in [
        ("G3 bright|G3 dark|G7 dark", "G3 dark.wav\" has the same setting as \"G3 bright\""),
        ("G3|G7|room noise", "room noise.wav\" lacks a setting for gain"),
        ("G3|G5|G7 B2", "G7 B2.wav\" is one of few with a setting for bass"),
        ("G1 V9|G5 V5|G9 V2", "gain and volume always moving together"),
        ("clean|lead", "give no settings"),
        ("Amp 6L6|Amp 6V6", "give no settings"),
        ("Cab SM57|Cab SM58", "give no settings"),
        ("Gain -6dB|Gain MAX", "its scale is unknown"),
        ("G3", "two settings or more"),
    ] {
        let folder = folder_of(&names.split('|').collect::<Vec<_>>(), &[]);
        let error = KnobFolder::read(folder.path(), Content::Takes, None).unwrap_err().to_string();
        assert!(error.contains(wanted), "{error}");
    }
}

#[test]
fn a_take_finds_its_dry_file() {
    let folder = folder_of(&["G3", "G7", "g7_DRY"], &[]);
    let read = KnobFolder::read(folder.path(), Content::Takes, None).unwrap();
    let dry: Vec<_> = read.entries.iter().map(|entry| entry.dry.as_deref().map(name_of)).collect();
    assert_eq!(dry, [None, Some("g7_DRY".into())]);
}

#[test]
fn a_list_is_read_however_it_was_saved() {
    let utf16: Vec<u8> = "\u{feff}file\tGain\r\nclean, soft\t1,5\r\nlead\t9\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for list in [
        &b"file,gain\n\"clean, soft.wav\",1.5\nLead.wav,9"[..],
        b"\xef\xbb\xbfsep=;\r\nfile;gain;\r\nclean, soft;1,5;\r\n;;\r\nlead ; 9;\r\n",
        b"file,gain\r\"clean, soft\",\"1,5\"\rlead,9\r",
        &utf16,
        b"My amp; 2024\n\nGain (0-10),Notes,File\n1.5,2 mics,\"clean, soft\"\n9,,C:\\takes\\lead.wav\nBy me",
        b"#;Take;Date;Gain;ESR\n1;clean, soft;2024-01-05;1,5;0,01\n2;lead;2024-01-06;9;0,02",
        b",name,gain\n0,\"clean, soft\",1.5\n1,lead,9.0",
    ] {
        let (settings, notes) = understood("clean, soft|Lead|spare", &[("Knobs.CSV", list)]);
        assert_eq!(settings, "gain: 1.5, 9", "{}", list.escape_ascii());
        assert!(notes.contains("no line: \"spare\""), "{notes}");
    }
    for (names, list, wanted) in [
        ("le\u{301}ger|e\u{301}leve\u{301}", "file,gain\nléger,2\nÉLEVÉ,9", "gain: 2, 9"),
        ("léger|élevé", "file,gain\nle\u{301}ger,2\ne\u{301}leve\u{301},9", "gain: 2, 9"),
        ("01|02", "gain,file\n2,1\n1,2", "gain: 2, 1"),
        ("a|b|c", "file,gain\na,9:00\nb,noon\nc,1:30:00 PM", "gain: 9, 12, 13.5"),
        ("a|b", "file,gain,trim\na,5,-6 dB\nb,max,+3dB", "gain trim: 5 -6, 10 3"),
    ] {
        assert_eq!(understood(names, &[(LIST, list.as_bytes())]).0, wanted);
    }
}

#[test]
fn a_list_that_cannot_be_followed_says_why() {
    for (list, cause) in [
        ("lead,9", "names each knob"),
        ("file,gain,gain\nlead,9,2", "names each knob"),
        ("file,gain\nled,9", "none of the files"),
        ("file,gain\nlead,(5)\nclean,2", "holds \"(5)\""),
        ("file,gain\nlead,5-\nclean,2", "holds \"5-\""),
        ("file,gain\nled,9\nclean,2", "\"led\""),
        ("file,gain\nlead,x", "no number for gain"),
        ("file,sag\nlead,2\nclean,", "no number for sag of \"clean\""),
        ("file,gain\nlead,1,5", "more numbers"),
        ("file,gain\nlead,1\nLead.wav,5", "twice"),
        ("file,gain\nlead,1\n,5", "no file's name"),
    ] {
        let refusal = understood("clean|Lead", &[(LIST, list.as_bytes())]).0;
        assert!(refusal.contains(cause), "{list}: {refusal}");
    }
    assert!(understood("1|2", &[("Knobs.xlsx", b"PK")]).0.contains("Save it as knobs.csv"));
}
