//! Settings from a list, as a spreadsheet saves it: `file,gain,bass`, and then a line for each file.
//! The columns may come in any order, with others among them and a title above them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::file_index::{FileIndex, comparable};
use super::values::{self, Unit, Value};
use super::vocabulary::{is_counter, is_detail, is_knob};
use super::{Table, tokens};
use crate::error::refuse;
use crate::{Problem, Result, printable, text};

const MOST_BYTES: usize = 1 << 20;
/// Of each line. What lies further right is not read.
const MOST_COLUMNS: usize = 64;
/// The heading is sought among this many lines above the first file.
const MOST_TITLE_LINES: usize = 20;
const SEPARATORS: [u8; 4] = *b",;\t|";
const SIGNS: [&str; 5] = ["", "+", "-", "\u{2212}", "\u{2013}"];
const FILE_HEADINGS: [&str; 6] = ["file", "files", "filename", "file name", "name", "path"];
const REMARK_HEADINGS: [&str; 6] = ["#", "note", "notes", "comment", "comments", "description"];
const NO_HEADING: &str =
    "must begin with a line that names each knob once, such as: file,gain,bass";

type Line = Vec<String>;

fn cell(line: &Line, column: usize) -> &str {
    line.get(column).map_or("", String::as_str)
}

pub fn read(path: &Path, files: &[PathBuf]) -> Result<Table> {
    text::read(path, MOST_BYTES)
        .and_then(|text| parse(&text, &FileIndex::new(files)))
        .map_err(|problem| problem.of(path))
}

/// The lines that are not empty, and the column that names the files.
struct Sheet {
    lines: Vec<Line>,
    file_column: usize,
    files_named: usize,
    width: usize,
}

impl Sheet {
    fn new(text: &str, separator: u8, files: &FileIndex) -> std::result::Result<Self, Problem> {
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(separator).flexible(true).has_headers(false);
        let mut lines = Vec::new();
        for record in reader.from_reader(text.as_bytes()).into_records() {
            let record = record.map_err(Problem::damaged)?;
            // A quotation mark that follows a space is left in by the reader.
            let bare = |cell: &str| cell.trim().trim_matches('"').to_owned();
            let line: Line = record.iter().take(MOST_COLUMNS).map(bare).collect();
            if line.iter().any(|cell| !cell.is_empty()) {
                lines.push(line);
            }
        }
        let width = lines.iter().map(Vec::len).max().unwrap_or(0);
        // Where files are named by numbers, a knob's column may seem to name them too.
        let fit = |column: usize| {
            let cells = || lines.iter().map(|line| cell(line, column));
            let is_headed = cells().any(|cell| FILE_HEADINGS.contains(&&*comparable(cell)));
            (cells().filter(|cell| !files.named(cell).is_empty()).count(), is_headed)
        };
        let file_column = (0..width).rev().max_by_key(|&column| fit(column)).unwrap_or(0);
        let files_named = fit(file_column).0;
        Ok(Self { lines, file_column, files_named, width })
    }

    /// The index of the line that names the knobs. `first_file` is that of the first to name a file.
    fn heading(&self, first_file: usize) -> Option<usize> {
        let has_numbers = |&column: &usize| {
            let mut cells = self.lines[first_file..].iter().map(|line| cell(line, column));
            column != self.file_column && cells.any(|cell| values_of(&[cell])[0].is_some())
        };
        let numbered: Vec<usize> = (0..self.width).filter(has_numbers).collect();
        let fit = |&index: &usize| {
            let line = &self.lines[index];
            let is_named = |&&column: &&usize| cell(line, column).starts_with(char::is_alphabetic);
            let heads_files = FILE_HEADINGS.contains(&&*comparable(cell(line, self.file_column)));
            (heads_files, numbered.iter().filter(is_named).count())
        };
        let above = first_file.saturating_sub(MOST_TITLE_LINES)..first_file;
        above.max_by_key(fit).filter(|index| fit(index) != (false, 0))
    }
}

fn parse(text: &str, files: &FileIndex) -> std::result::Result<Table, Problem> {
    let sheets = SEPARATORS.iter().map(|&separator| Sheet::new(text, separator, files));
    let sheets = sheets.collect::<std::result::Result<Vec<_>, _>>()?;
    let best = sheets.into_iter().rev().max_by_key(|sheet| (sheet.files_named, sheet.width > 1));
    let sheet = best.expect("there are separators");
    let names_file = |line: &Line| !files.named(cell(line, sheet.file_column)).is_empty();
    let Some(first_file) = sheet.lines.iter().position(names_file) else {
        let Some(last) = sheet.lines.last() else { refuse!("{NO_HEADING}") };
        refuse!("names none of the files in its folder. Its last line is: {}", last.join(", "));
    };
    let Some(heading_index) = sheet.heading(first_file) else { refuse!("{NO_HEADING}") };
    let heading = &sheet.lines[heading_index];

    let mut notes = Vec::new();
    let below = &sheet.lines[heading_index + 1..];
    let listed: Vec<&Line> = below.iter().filter(|line| names_file(line)).collect();
    let knobs = knob_columns(heading, &listed, sheet.file_column, &mut notes)?;
    for line in below.iter().filter(|line| !names_file(line)) {
        // A line with no settings is a remark.
        let has_setting = |knob: &KnobColumn| values_of(&[cell(line, knob.column)])[0].is_some();
        match cell(line, sheet.file_column) {
            _ if !knobs.iter().any(has_setting) => {}
            "" => refuse!("has settings with no file's name: \"{}\".", line.join(" ").trim()),
            name => refuse!("names \"{name}\", which is not in its folder."),
        }
    }

    let names: Vec<&str> = listed.iter().map(|line| cell(line, sheet.file_column)).collect();
    let mut table = Table::of_files(&files.each_of(&names)?);
    table.notes = notes;
    for KnobColumn { name, column, values } in knobs {
        if let Some(missing) = values.iter().position(Option::is_none) {
            let (file, written) = (names[missing], cell(listed[missing], column));
            refuse!("has no number for {name} of \"{file}\": the cell holds \"{written}\".");
        }
        let values: Vec<Value> = values.into_iter().flatten().collect();
        let numbers = values::on_one_scale(&name, &values, &mut table.notes)?;
        table.add_knob(name, numbers);
    }
    Ok(table)
}

struct KnobColumn {
    name: String,
    column: usize,
    /// One for each line that names a file.
    values: Vec<Option<Value>>,
}

fn knob_columns(
    heading: &Line,
    listed: &[&Line],
    file_column: usize,
    notes: &mut Vec<String>,
) -> std::result::Result<Vec<KnobColumn>, Problem> {
    let width = listed.iter().map(|line| line.len()).max().unwrap_or(0).max(heading.len());
    let mut knobs = Vec::new();
    for column in (0..width).filter(|&column| column != file_column) {
        let cells: Vec<&str> = listed.iter().map(|line| cell(line, column)).collect();
        let values = values_of(&cells);
        let numbers = values.iter().flatten().filter(|value| !value.is_word()).count();
        let name = knob_name(cell(heading, column));
        let Some(first_number) = values.iter().position(Option::is_some) else {
            if is_knob(&name) && cells.iter().any(|cell| !cell.is_empty()) {
                knobs.push(KnobColumn { name, column, values });
            }
            continue;
        };
        // A table's own row numbers have no heading either, but they come first.
        if name.is_empty() && column > 0 {
            let file = cell(listed[first_number], file_column);
            refuse!("has more numbers than knobs for \"{file}\". Write decimals with a point.");
        }
        let word = name.split(|sign: char| !sign.is_alphabetic()).rfind(|word| !word.is_empty());
        let is_other = word.is_none_or(|word| is_counter(word) || is_detail(word));
        let is_remark = is_other || REMARK_HEADINGS.contains(&&*name);
        let is_mostly_numbers = 2 * numbers >= cells.len() || values.iter().all(Option::is_some);
        if is_knob(&name) || is_mostly_numbers && !is_remark {
            knobs.push(KnobColumn { name, column, values });
        } else if numbers > 0 && !name.is_empty() {
            notes.push(format!("The column \"{name}\" is not taken for a knob."));
        }
    }
    let names: HashSet<&str> = knobs.iter().map(|knob| &*knob.name).collect();
    if knobs.is_empty() || names.len() < knobs.len() {
        refuse!("{NO_HEADING}");
    }
    Ok(knobs)
}

/// "Gain (0-10)" is `gain`.
fn knob_name(heading: &str) -> String {
    let name = heading.split(['(', '[']).next().unwrap_or_default();
    printable(&comparable(name))
}

/// The setting in each cell, written as a number or in any of the ways that a name may have it.
fn values_of(cells: &[&str]) -> Vec<Option<Value>> {
    let texts: Vec<String> = cells.iter().map(|cell| printable(cell)).collect();
    let ends_value = |sign: char| sign.is_alphanumeric() || "%.".contains(sign);
    let value = |(text, tokens): (&String, Vec<tokens::Token>)| {
        let number = text.replace(',', ".").parse::<f32>();
        match (number, &tokens[..]) {
            (Ok(number), _) => (number.abs() < 1e6).then(|| Value::new(number, Unit::None)),
            // Other punctuation, as in "(5)", "5-" or "<5", may change what a number means.
            (_, [only]) if SIGNS.contains(&&*only.gap) && text.ends_with(ends_value) => {
                only.value.filter(|value| value.unit != Unit::NoSetting)
            }
            _ => None,
        }
    };
    texts.iter().zip(tokens::of_names(&texts)).map(value).collect()
}
