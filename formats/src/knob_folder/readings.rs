//! Pairing each value in a name with the word that labels it.

use super::runs::TOP_OF_DIAL;
use super::tokens::Token;
use super::values::{Unit, Value};
use super::vocabulary::{is_counter, is_detail, is_knob, knob_named};

/// How a value stands to its label.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    /// "gain=3" or "Gain@3".
    Assigned,
    /// "G3".
    Attached,
    /// "Gain 3", or a value with no label.
    Apart,
    /// "3G" or "max gain".
    ValueFirst,
}

#[derive(Clone, Debug)]
pub struct Reading {
    /// In lower case. It is empty for a value that has none.
    pub label: String,
    /// The word before the label, which tells "Pre Gain" from "Post Gain".
    pub qualifier: String,
    pub link: Link,
    pub value: Value,
    /// The label and the value.
    pub written: String,
}

impl Reading {
    /// The same for every spelling of one knob.
    pub fn knob(&self) -> &str {
        match knob_named(&self.label) {
            Some("volume") if self.qualifier == "master" => "master",
            known => known.unwrap_or(&self.label),
        }
    }
}

#[derive(Default)]
pub struct Name {
    pub readings: Vec<Reading>,
    /// Those that label nothing, as they were written.
    pub other_words: Vec<String>,
}

impl Name {
    pub fn of(tokens: &[Token]) -> Self {
        let mut name = Self::default();
        let mut at = 0;
        while at < tokens.len() {
            let leading_pairs = value_first_pairs(tokens, at);
            for pair in tokens[at..].chunks(2).take(leading_pairs) {
                name.add(&pair[1].lower, "", Link::ValueFirst, pair);
            }
            at += match &tokens[at..] {
                _ if leading_pairs > 0 => 2 * leading_pairs,
                [word, value, ..]
                    if labels(word, value) && value_first_pairs(tokens, at + 1) == 0 =>
                {
                    let before = tokens[..at].last().filter(|token| token.value.is_none());
                    let qualifier = before.map_or("", |token| &token.lower);
                    name.add(&word.lower, qualifier, link_of(value), &tokens[at..at + 2]);
                    2
                }
                [token, ..] if token.value.is_none() => {
                    name.other_words.push(token.written.clone());
                    1
                }
                _ => {
                    name.add("", "", Link::Apart, &tokens[at..=at]);
                    1
                }
            };
        }
        name
    }

    fn add(&mut self, label: &str, qualifier: &str, link: Link, tokens: &[Token]) {
        let Some(value) = tokens.iter().find_map(|token| token.value) else { return };
        let mut written = tokens[0].written.clone();
        written.extend(tokens[1..].iter().flat_map(|token| [&*token.gap, &*token.written]));
        let (label, qualifier) = (label.into(), qualifier.into());
        self.readings.push(Reading { label, qualifier, link, value, written });
    }
}

fn labels(word: &Token, value: &Token) -> bool {
    let signs_between = value.gap.chars().filter(|&sign| sign != ' ').count();
    let is_near = signs_between <= 2 || link_of(value) == Link::Assigned;
    let is_word = word.value.is_none() && word.lower.starts_with(char::is_alphabetic);
    is_word && value.value.is_some() && is_near
}

fn link_of(value: &Token) -> Link {
    match &*value.gap {
        "" => Link::Attached,
        gap if gap.trim_start().starts_with(['=', '@']) => Link::Assigned,
        _ => Link::Apart,
    }
}

/// How many pairs from `at` on have the value before its knob, as "3G7M" and "50% drive" do. What
/// shows it is that the last knob has no value after it.
fn value_first_pairs(tokens: &[Token], at: usize) -> usize {
    let Some(first) = tokens[at].value else { return 0 };
    let is_pair = |pair: &&[Token]| pair[0].value.is_some() && is_knob(&pair[1].lower);
    let pairs = tokens[at..].chunks_exact(2).take_while(is_pair).count();
    let chain = &tokens[at..at + 2 * pairs];
    let Some(last_knob) = chain.last() else { return 0 };
    if tokens.get(at + 2 * pairs).is_some_and(|next| labels(last_knob, next)) {
        return 0;
    }

    // In "JCM800 G5 Bass" and "AC30 Bass", each number is nearer to the word before it.
    let leans_back = |pair: &[Token]| pair[0].gap.is_empty() && !pair[1].gap.is_empty();
    let word_before = tokens[..at].last().filter(|token| token.value.is_none());
    let has_label = word_before.is_some_and(|word| {
        let is_label = is_knob(&word.lower) || is_detail(&word.lower);
        let is_counted = is_counter(&word.lower) && first.unit == Unit::None;
        let is_assigned = link_of(&tokens[at]) == Link::Assigned;
        is_label || is_assigned || is_counted && pairs == 1 && !last_knob.gap.is_empty()
    });
    let skipped = usize::from(word_before.is_none());
    let is_setting = first.unit != Unit::None || first.number <= TOP_OF_DIAL && !first.is_padded;
    // "9V" is a battery.
    let is_supply = pairs == 1 && last_knob.lower == "v";
    let fits = is_setting && !is_supply && !chain.chunks(2).skip(skipped).any(leans_back);
    if fits && !has_label { pairs } else { 0 }
}
