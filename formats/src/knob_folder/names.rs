//! Settings from the names that packs give their files: `gain=3`, `G6 B5 M5 T7`, `Gain 9 o'clock`.
//! A number that differs between the files either becomes a knob or is named in a note.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::column::{Column, Kind};
use super::readings::{Link, Name};
use super::values::{self, Unit};
use super::vocabulary::{is_counter, is_knob};
use super::{LIST, Table, some_of, tokens};
use crate::names::name_of;
use crate::{Problem, Result};

/// For a knob that the names give no word for.
const UNNAMED: &str = "knob";

pub fn read(folder: &Path, files: &[PathBuf]) -> Result<Table> {
    let stems: Vec<String> = files.iter().map(|path| name_of(path)).collect();
    let names: Vec<Name> = tokens::of_names(&stems).iter().map(|tokens| Name::of(tokens)).collect();
    let columns = Column::all_of(&names);
    let kinds: Vec<Kind> = columns.iter().map(|column| column.kind(files.len())).collect();
    let of_kinds = |wanted: &'static [Kind]| {
        let both = columns.iter().zip(&kinds);
        both.filter(move |(_, kind)| wanted.contains(kind)).map(|(column, _)| column)
    };
    check_all_have(of_kinds(&[Kind::Knob]), files)?;

    let chosen = choose_knobs(&columns, &kinds, files.len());
    if chosen.is_empty() {
        let guesses = of_kinds(&[Kind::LikelyKnob, Kind::Number]);
        let is_usual = |column: &&Column| 2 * column.cells.len() > files.len() && column.moves();
        check_all_have(guesses.filter(is_usual), files)?;
        let problem = format!(
            "has files whose names give no settings. Name them like \"gain=3 bass=7.5\", or list them in {LIST}."
        );
        return Err(Problem::new(problem).of(folder));
    }

    let knobs: Vec<&Column> = chosen.iter().map(|&index| &columns[index]).collect();
    let mut table = Table::of_files(files);
    for (&index, knob) in chosen.iter().zip(knob_names(&knobs)) {
        if kinds[index] != Kind::Knob && !is_knob(columns[index].first().knob()) {
            let examples = examples(&columns[index]);
            table.notes.push(format!("The number in {examples} is taken for a knob: {knob}."));
        }
        let numbers = values::on_one_scale(&knob, &columns[index].values(), &mut table.notes);
        table.add_knob(knob, numbers.map_err(|problem| problem.of(folder))?);
    }
    let unused = (0..columns.len()).filter(|index| chosen.binary_search(index).is_err());
    table.notes.extend(notes_on_unused(unused.map(|index| &columns[index]), &names));
    Ok(table)
}

/// Names the odd file out, if one of `columns` is not in every name.
fn check_all_have<'a>(
    columns: impl Iterator<Item = &'a Column<'a>>,
    files: &[PathBuf],
) -> Result<()> {
    let partial = columns.filter(|column| column.cells.len() < files.len());
    let Some(column) = partial.min_by_key(|column| files.len() - column.cells.len()) else {
        return Ok(());
    };
    let (fault, odd_file) = if 2 * column.cells.len() > files.len() {
        let is_in_step = |(index, cell): &(usize, &(usize, _))| *index == cell.0;
        ("lacks a setting for", column.cells.iter().enumerate().take_while(is_in_step).count())
    } else {
        ("is one of few with a setting for", column.cells[0].0)
    };
    let knob = Some(column.first().knob()).filter(|knob| !knob.is_empty()).unwrap_or(UNNAMED);
    let problem = format!(
        "{fault} {knob}, so it does not belong with the others. Rename it, or move it away."
    );
    Err(Problem::new(problem).of(&files[odd_file]))
}

/// The indices of the columns that become knobs, in order. A doubtful column is taken only where the
/// surer ones are not enough.
fn choose_knobs(columns: &[Column], kinds: &[Kind], files: usize) -> Vec<usize> {
    let all = 0..columns.len();
    // Those that are in every name and move, parted by whether they merely count the files.
    let moving = |kind: Kind| -> (Vec<usize>, Vec<usize>) {
        let is_complete = |&index: &usize| columns[index].cells.len() == files;
        let of_kind = all.clone().filter(|&index| kinds[index] == kind).filter(is_complete);
        of_kind
            .filter(|&index| columns[index].moves())
            .partition(|&index| columns[index].counts_files())
    };
    let mut chosen: Vec<usize> = all.clone().filter(|&index| kinds[index] == Kind::Knob).collect();
    let (likely_counts, likely) = moving(Kind::LikelyKnob);
    chosen.extend(likely);
    if !tell_files_apart(&chosen, columns, files) {
        chosen.extend(likely_counts);
    }
    if !chosen.iter().any(|&index| columns[index].moves()) {
        let (counts, numbers) = moving(Kind::Number);
        if let ([only], _) | ([], [only]) = (&numbers[..], &counts[..]) {
            chosen.push(*only);
        }
    }
    chosen.sort_unstable();
    // Of "G12 G5" and "G12 G7", only the one that moves is the gain.
    let moving_knobs = chosen.iter().map(|&index| &columns[index]).filter(|column| column.moves());
    let taken: HashSet<&str> = moving_knobs.map(|column| column.first().knob()).collect();
    chosen
        .retain(|&index| columns[index].moves() || !taken.contains(columns[index].first().knob()));
    chosen
}

fn tell_files_apart(chosen: &[usize], columns: &[Column], files: usize) -> bool {
    let setting = |file: usize| -> Vec<&str> {
        chosen.iter().map(|&index| &*columns[index].cells[file].1.written).collect()
    };
    (0..files).map(setting).collect::<HashSet<_>>().len() == files
}

/// No two are the same.
fn knob_names(knobs: &[&Column]) -> Vec<String> {
    let has_tone_stack = knobs.iter().any(|knob| ["bass", "middle"].contains(&knob.first().knob()));
    let is_alone = knobs.iter().filter(|knob| knob.moves()).count() == 1;
    let plain_name = |column: &&Column| -> String {
        let reading = column.first();
        let is_letter = reading.label.chars().count() == 1;
        let is_clock = column.readings().any(|reading| reading.value.unit == Unit::Clock);
        match reading.knob() {
            _ if reading.link == Link::Assigned && !is_letter => &reading.label,
            "treble" if is_letter && !has_tone_stack => "tone",
            // A pack that gives only an hour, as in "Red 09h", has turned the gain.
            knob if is_clock && is_alone && !is_knob(knob) => "gain",
            knob if knob.is_empty() || is_counter(knob) => UNNAMED,
            knob => knob,
        }
        .into()
    };
    let plain_names: Vec<String> = knobs.iter().map(plain_name).collect();
    let mut names: Vec<String> = Vec::new();
    for (column, plain) in knobs.iter().zip(&plain_names) {
        let is_shared = plain_names.iter().filter(|other| *other == plain).count() > 1;
        let qualifier = &column.first().qualifier;
        let mut name = plain.clone();
        if is_shared && !qualifier.is_empty() {
            name = format!("{qualifier} {plain}");
        }
        if names.contains(&name) {
            name = format!("{plain} {}", names.len() + 1);
        }
        names.push(name);
    }
    names
}

fn examples(column: &Column) -> String {
    some_of(column.readings().map(|reading| &*reading.written).collect::<BTreeSet<_>>())
}

/// Says what differs between the names and sets no knob.
fn notes_on_unused<'a>(
    unused: impl Iterator<Item = &'a Column<'a>>,
    names: &[Name],
) -> Vec<String> {
    let mut notes = Vec::new();
    let mut in_some_names = Vec::new();
    for column in unused {
        if column.cells.len() < names.len() {
            let written: BTreeSet<&str> = column.readings().map(|own| &*own.written).collect();
            in_some_names.extend(written);
        } else if column.moves() {
            notes.push(format!(
                "The number in {} differs between the files, and is not used. If it is a knob, list the settings in {LIST}.",
                examples(column)
            ));
        }
    }
    let mut files_with_word = BTreeMap::<String, (usize, &str)>::new();
    for name in names {
        let words = name.other_words.iter().map(|word| (word.to_lowercase(), word));
        for (lower, word) in words.collect::<BTreeMap<_, _>>() {
            files_with_word.entry(lower).or_insert((0, word)).0 += 1;
        }
    }
    let odd_words = files_with_word.into_values().filter(|&(files, _)| files < names.len());
    in_some_names.extend(odd_words.map(|(_, word)| word));
    if !in_some_names.is_empty() {
        notes.push(format!(
            "Only some of the names have {}, which is not used. Check that the files differ in their knobs alone.",
            some_of(in_some_names)
        ));
    }
    notes
}
