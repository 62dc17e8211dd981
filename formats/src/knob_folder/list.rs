//! Settings from a list, as a spreadsheet saves it: `file,gain,bass`, and then a line for each file.

use std::path::{Path, PathBuf};

use super::{Table, stem};
use crate::error::refuse;
use crate::{Problem, Result, printable, text};

const MOST_BYTES: usize = 1 << 20;

pub fn read(path: &Path, files: &[PathBuf]) -> Result<Table> {
    text::read(path, MOST_BYTES)
        .and_then(|text| parse(&text, files))
        .map_err(|problem| problem.of(path))
}

fn parse(text: &str, files: &[PathBuf]) -> std::result::Result<Table, Problem> {
    // Excel may name its separator on a line of its own.
    let text = text
        .trim_start()
        .strip_prefix("sep=")
        .and_then(|rest| rest.get(1..))
        .unwrap_or(text)
        .trim_start();
    let heading = text.split(['\n', '\r']).next().unwrap_or_default();
    let separator =
        [b'\t', b';'].into_iter().find(|&sign| heading.contains(char::from(sign))).unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(separator).flexible(true).has_headers(false).trim(csv::Trim::All);
    let records =
        reader.from_reader(text.as_bytes()).into_records().collect::<csv::Result<Vec<_>>>();
    let records = records.map_err(Problem::damaged)?;
    let mut lines = records.iter().filter(|cells| cells.iter().any(|cell| !cell.is_empty()));
    let names = lines.next().into_iter().flatten().skip(1).take_while(|name| !name.is_empty());
    let knobs: Vec<String> = names.map(|name| printable(&name.to_lowercase())).collect();
    let is_repeated = |(index, name): (usize, &String)| knobs[..index].contains(name);
    if knobs.is_empty()
        || knobs.iter().any(|name| number(name).is_some())
        || knobs.iter().enumerate().any(is_repeated)
    {
        refuse!("must begin with a line that names each knob once, such as: file,gain,bass");
    }
    let row = |cells: &csv::StringRecord| {
        let name = cells[0].to_lowercase();
        let is_named = |path: &&PathBuf| {
            [stem(path), path.file_name().unwrap_or_default().to_string_lossy().into()]
                .iter()
                .any(|own| own.to_lowercase() == name)
        };
        let Some(path) = files.iter().find(is_named) else {
            refuse!("names \"{}\", which is not in its folder.", &cells[0]);
        };
        let value = |(index, knob): (usize, &String)| {
            cells.get(1 + index).and_then(number).ok_or_else(|| {
                Problem::new(format!("has no number for {knob} of \"{}\".", &cells[0]))
            })
        };
        if cells.iter().skip(1 + knobs.len()).any(|cell| number(cell).is_some()) {
            refuse!(
                "has more numbers than knobs for \"{}\". Write decimals with a point.",
                &cells[0]
            );
        }
        Ok((
            path.clone(),
            knobs.iter().enumerate().map(value).collect::<std::result::Result<_, _>>()?,
        ))
    };
    let rows = lines.map(row).collect::<std::result::Result<_, _>>()?;
    Ok((knobs, rows))
}

fn number(cell: &str) -> Option<f32> {
    cell.replace(',', ".").parse().ok().filter(|value: &f32| value.abs() < 1e6)
}
