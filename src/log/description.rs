//! The words in a header of version 3 that describe the problem, as in
//! `x1 log 0p5 2p0 name rate inequalities 1 run 1em6 0p0 exact z check 1c291ca3`.

use super::details::Settings;
use super::fault::Fault;
use super::text::quote;
use super::word::{ReadWords, Words};
use crate::problem::{
    Domain, Layout, MAX_CONSTRAINTS, MAX_LABELS, MAX_OBJECTIVES, MAX_RESIDUALS, MAX_VARIABLES, Steps,
    Variable,
};
use crate::sys::memory::Grow;

const KINDS: [(Variable, &str); 5] = [
    (Variable::Real, "real"),
    (Variable::Log, "log"),
    (Variable::Integer, "integer"),
    (Variable::Category, "category"),
    (Variable::LogInteger, "logint"),
];

pub fn kind_name(kind: Variable) -> &'static str {
    KINDS.iter().find(|(known, _)| *known == kind).map_or("", |(_, name)| name)
}

pub fn kind_named(name: &str) -> Option<Variable> {
    KINDS.iter().find(|(_, known)| known.eq_ignore_ascii_case(name)).map(|&(kind, _)| kind)
}

/// Whether rows mean something else than with separate functions. A lone objective is the same either way.
pub fn has_evaluator(domain: &Domain) -> bool {
    domain.simultaneous && domain.layout.functions() + domain.layout.residuals > 1
}

/// The domain that a description's words are added to.
pub fn empty_domain() -> Domain {
    Domain::new(&[0.0], &[0.0], 0).expect("one fixed variable is a domain").of_axes(0..0)
}

/// Whether a described problem is one that agp could have written. Its bounds may be infinite.
pub fn is_possible(domain: &Domain) -> bool {
    let layout = &domain.layout;
    (1..=MAX_VARIABLES).contains(&domain.variables())
        && (layout.equalities..=MAX_CONSTRAINTS).contains(&layout.constraints)
        && (1..=MAX_OBJECTIVES).contains(&layout.objectives)
        && layout.residuals <= MAX_RESIDUALS
        && domain.function_names.len() <= layout.functions()
        && (domain.simultaneous || layout.equalities + layout.residuals == 0 && layout.objectives == 1)
}

/// The most bytes that the lists of a problem take in its description.
pub fn size_of_lists(domain: &Domain) -> usize {
    let of_variable = |i| {
        let values = if domain.values(i).steps().is_some() { 0 } else { domain.values(i).len() };
        25 * values + domain.labels(i).iter().map(|label| 2 + 3 * label.len()).sum::<usize>()
    };
    (0..domain.choices.len()).map(of_variable).sum()
}

/// The words for a problem, each after a space.
pub fn write(domain: &Domain, settings: &Settings) -> String {
    let (layout, mut out) = (&domain.layout, Vec::new());
    let mut words = Words { out: &mut out, separator: b' ' };
    for i in 0..domain.variables() {
        words.word(&format!("x{}", i + 1)).word(kind_name(domain.kinds[i]));
        words.number(domain.lower[i]).number(domain.upper[i]);
        if !domain.name(i).is_empty() {
            words.word("name").text(domain.name(i));
        }
        write_list(domain, i, &mut words);
    }
    for (key, count, usual) in [
        ("inequalities", layout.inequalities(), 0),
        ("equalities", layout.equalities, 0),
        ("objectives", layout.objectives, 1),
        ("residuals", layout.residuals, 0),
        ("evaluator", has_evaluator(domain).into(), 0),
    ] {
        if count != usual {
            words.word(key).whole(count);
        }
    }
    (0..layout.objectives)
        .filter(|&k| layout.maximize[k])
        .for_each(|k| _ = words.word("maximize").whole(k + 1));
    domain.function_names.iter().for_each(|name| _ = words.word("function").text(name));
    domain.output_names.iter().for_each(|name| _ = words.word("output").text(name));
    settings.write(&mut words);
    let check = crc32fast::hash(words.out);
    words.word("check").word(&format!("{check:08x}"));
    String::from_utf8(out).unwrap_or_default()
}

fn write_list(domain: &Domain, i: usize, words: &mut Words<'_>) {
    let (values, labels) = (domain.values(i), domain.labels(i));
    if let Some(Steps { first, step, decimals, .. }) = values.steps() {
        words.word("steps").whole(values.len()).number(first).number(step).whole(decimals);
    } else if !values.is_empty() {
        values.iter().fold(words.word("values").whole(values.len()), |words, value| words.number(value));
    } else if !labels.is_empty() {
        labels.iter().fold(words.word("labels").whole(labels.len()), |words, label| words.text(label));
    }
}

/// Reads a description, whatever has become of its case and its spaces.
pub fn parse(description: &str) -> Result<(Domain, Settings), Fault> {
    let mut plain = String::with_capacity(description.len() + 1);
    for word in description.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()) {
        plain.extend([" ", word]);
    }
    plain.make_ascii_lowercase();
    let (body, check) = plain.rsplit_once(" check ").unwrap_or_default();
    if u32::from_str_radix(check, 16) != Ok(crc32fast::hash(body.as_bytes())) {
        return Err(Fault::refused(
            "the header is damaged: the title of the column \"agp log v3\" was edited or cut short",
        ));
    }
    let (mut words, mut domain) = (body.split(' ').skip(1), empty_domain());
    while let Some(key) = words.next() {
        let understood = match key {
            "run" => {
                match Settings::parse(&mut words).filter(|_| words.next().is_none() && is_possible(&domain)) {
                    Some(settings) => return Ok((domain, settings)),
                    None => false,
                }
            }
            "steps" | "values" | "labels" => parse_list(key, &mut words, &mut domain)?,
            _ => parse_fact(key, &mut words, &mut domain).is_some(),
        };
        if !understood {
            return Err(Fault::refused(format!("the header is damaged at {}", quote(key))));
        }
    }
    Err(Fault::refused("the header is damaged: it ends too soon"))
}

fn parse_fact<'a>(key: &str, words: &mut impl Iterator<Item = &'a str>, domain: &mut Domain) -> Option<()> {
    let (variables, layout) = (domain.variables(), &mut domain.layout);
    match key {
        "name" => {
            domain.names.resize(variables, String::new());
            *domain.names.last_mut()? = words.text()?;
        }
        "inequalities" => layout.constraints = layout.equalities + usize::from(words.whole::<u16>()?),
        "equalities" => {
            let equalities = usize::from(words.whole::<u16>()?);
            *layout = Layout { constraints: layout.inequalities() + equalities, equalities, ..*layout };
        }
        "objectives" => layout.objectives = words.whole()?,
        "residuals" => layout.residuals = words.whole()?,
        "evaluator" => domain.simultaneous = words.next()? == "1",
        "maximize" => *layout.maximize.get_mut(words.whole::<usize>()?.checked_sub(1)?)? = true,
        "function" => domain.function_names.try_push(words.text()?).ok()?,
        "output" => {
            domain.output_names.try_push(words.text()?).ok()?;
            layout.outputs += 1;
        }
        _ if key == format!("x{}", variables + 1) && variables < MAX_VARIABLES => {
            domain.kinds.push(kind_named(words.next()?)?);
            domain.lower.push(words.number()?);
            domain.upper.push(words.number()?);
        }
        _ => return None,
    }
    Some(())
}

/// Gives the last variable its list, and returns whether that is well formed.
fn parse_list<'a>(
    key: &str,
    words: &mut impl Iterator<Item = &'a str>,
    domain: &mut Domain,
) -> Result<bool, Fault> {
    let (Some(i), Some(count)) = (domain.variables().checked_sub(1), words.whole::<usize>()) else {
        return Ok(false);
    };
    let (mut values, mut labels, mut steps) = (Vec::new(), Vec::new(), None);
    if key == "labels" {
        (0..count.min(MAX_LABELS))
            .map_while(|_| words.text())
            .try_for_each(|label| labels.try_push(label))?;
    } else if key == "values" {
        (0..count).map_while(|_| words.number()).try_for_each(|value| values.try_push(value))?;
    } else if let (Some(first), Some(step), Some(decimals)) = (words.number(), words.number(), words.whole())
    {
        let is_sound = count > 0 && first.is_finite() && step > 0.0 && step.is_finite();
        steps = is_sound.then_some(Steps { first, step, decimals, count, most: domain.upper[i] });
    }
    let kind = domain.kinds[i];
    let set = match steps {
        Some(steps) => domain.set_steps(i, steps),
        None if key == "labels" => domain.set_labels(i, &labels),
        None => domain.set_values(i, &values),
    };
    domain.kinds[i] = kind;
    match set {
        Err(error) if error.kind() == crate::ErrorKind::Memory => Err(Fault::Memory),
        set => Ok(set.is_ok()
            && (labels.is_empty() || kind.is_discrete())
            && (steps.is_some() || values.len() + labels.len() == count)),
    }
}
