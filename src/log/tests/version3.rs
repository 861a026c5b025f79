//! What only version 3 holds, and the reader that needs no problem.

use std::time::{Duration, UNIX_EPOCH};

use super::super::description;
use super::*;
use crate::problem::{Outputs, Variable};
use crate::{Column, ColumnRole};

const TEXTS: [&str; 22] = [
    "steel",
    "Steel",
    "",
    " ",
    "10",
    "1e1",
    "010",
    "=cmd()",
    "+1",
    "-x",
    "@a",
    "TRUE",
    "NA",
    "Mar 3",
    "a,=b",
    "a;=b",
    "\"q\"",
    "it's",
    "a\r\nb\t=c",
    "\u{e9}\u{1f642}",
    "[1:b1:=0]",
    "z%20",
];

/// A category, a list, steps and a variable without bounds; a named requirement and two objectives.
fn study() -> Domain {
    let mut domain = Domain::new(&[0.0; 4], &[1.0; 4], 0).unwrap();
    domain.set_outputs(Outputs { equalities: 1, ..Outputs::default() }).unwrap();
    domain.set_labels(0, &TEXTS).unwrap();
    domain.set_variable(0, Variable::Category, "core").unwrap();
    domain.set_values(1, &[1.0, 2.2, 4.7, 10.0]).unwrap();
    domain.set_values(2, &Vec::from_iter((-5..100_000).map(|k| f64::from(k) / 10.0))).unwrap();
    (domain.lower[3], domain.upper[3]) = (f64::NEG_INFINITY, f64::INFINITY);
    (domain.layout.objectives, domain.layout.maximize[1], domain.layout.equality_tolerance) = (2, true, 0.25);
    domain.function_names = ["gain = 28", "power", "Gain"].map(String::from).into();
    domain
}

fn trial(k: usize) -> (Row, Details) {
    let details = Details {
        start: Some(UNIX_EPOCH + Duration::from_millis(1_700_000_000_500)),
        duration: Some(Duration::from_millis(1250)),
        folder: TEXTS[k].into(),
        failure: TEXTS[TEXTS.len() - 1 - k].into(),
        outputs: vec![("cost".into(), -0.1 * k as f64), (format!("{}!", TEXTS[k % 9]), 1e-300)],
    };
    (vec![k as f64, 2.2, 0.3, -1e300, 0.1 * k as f64, 7.0, 8.0], details)
}

/// Appends these trials of the study to a log.
fn grown(file: &[u8], trials: std::ops::Range<usize>) -> Vec<u8> {
    let mut contents = read(file, &study()).unwrap();
    let mut file = [&file[..contents.intact as usize], &contents.missing].concat();
    for (k, (numbers, details)) in trials.map(|k| (k as u64, trial(k))) {
        let entry =
            Entry { number: k + 1, steps: &STEPS, numbers: &numbers, details: &details, settings: None };
        file.extend(contents.writer.line(&entry));
    }
    file
}

fn study_log() -> String {
    let mut domain = Domain { output_names: vec!["cost".into()], ..study() };
    domain.layout.outputs = 1;
    String::from_utf8(grown(header_of(&domain, Version::Three).as_bytes(), 0..TEXTS.len())).unwrap()
}

fn column<'a>(columns: &'a [Column], name: &str) -> &'a Column {
    columns.iter().find(|column| column.name == name).unwrap()
}

fn texts(column: &Column) -> Vec<&str> {
    column.numbers.iter().map(|&k| if k.is_nan() { "" } else { &column.labels[k as usize] }).collect()
}

fn cells(log: &str) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(log.as_bytes());
    reader.records().map(|record| record.unwrap().iter().map(String::from).collect()).collect()
}

#[test]
fn the_reader_gives_back_all_that_was_written() {
    let log = study_log();
    assert!(log.find('\n').unwrap() < 800, "the steps are not listed");
    let (columns, study) = (table::read(log.as_bytes(), 0.0).unwrap(), study());
    let at = |name| column(&columns, name);
    assert_eq!((texts(at("core")), at("core").kind), (TEXTS.into(), Variable::Category));
    assert_eq!(
        (at("x2").values.clone(), at("x3").values.clone()),
        (Vec::from_iter(study.values(1).iter()), Vec::from_iter(study.values(2).iter()))
    );
    assert_eq!([at("x4").lower, at("x4").upper], [f64::NEG_INFINITY, f64::INFINITY]);
    assert_eq!(
        (at("gain = 28").role, at("gain = 28").lower, at("gain = 28").upper),
        (ColumnRole::Equality, -0.25, 0.25)
    );
    assert_eq!(
        [at("power"), at("Gain")].map(|each| (each.maximize, each.numbers[3])),
        [(false, 7.0), (true, 8.0)]
    );
    assert_eq!(at("feasible").numbers[..4], [1.0, 1.0, 1.0, 0.0]);
    assert_eq!(at("best").numbers.iter().sum::<f64>(), 1.0);
    assert_eq!((at("cost").role, at("cost").numbers[3]), (ColumnRole::Output, -0.1 * 3.0));
    let late = at("=cmd()!").numbers.iter().map(|&value| value == 1e-300);
    assert_eq!(Vec::from_iter(late), Vec::from_iter((0..TEXTS.len()).map(|k| k % 9 == 7)));
    assert_eq!((at("start").numbers[0], at("seconds").numbers[0]), (1_700_000_000.5, 1.25));
    assert_eq!(texts(at("folder")), TEXTS);
    assert!(texts(at("failure")).iter().rev().eq(&TEXTS));
    assert_eq!(column(&table::read(log.as_bytes(), 0.35).unwrap(), "feasible").numbers[3], 1.0);
}

#[test]
fn users_text_stays_text_under_any_separator() {
    let log = study_log();
    let table = cells(&log);
    assert_eq!((table.len(), log.lines().count()), (1 + TEXTS.len(), 1 + TEXTS.len()));
    assert!(!log.contains([';', '\t', '|', '\r']));
    assert_eq!(table[0][..8], ["core", "x2", "x3", "x4", "h1 (gain = 28)", "power", "Gain", "cost"]);
    assert_eq!(
        table[1][..10],
        ["steel", "2.2", "0.3", "-1e300", "0.0", "7.0", "8.0", "-0.0", "2023-11-14T22:13:20Z", "1.250000"]
    );
    let labels = [5, 8, 13, 15, 17, 19].map(|row| &table[row][0]);
    assert_eq!(labels, ["'10'", "'=cmd()'", "'NA'", "a,=b", "'\"q\"'", "a%0D%0Ab%09=c"]);
    for cell in
        table[1..].iter().flat_map(|row| [0, 10, 11, 12].map(|k| &row[k])).filter(|cell| !cell.is_empty())
    {
        assert!(cell.starts_with(|c: char| c.is_alphabetic() || c == '\''), "{cell}");
    }
}

#[test]
fn it_survives_saving_and_tearing() {
    let log = study_log();
    let saved = |delimiter: u8, change: &dyn Fn(usize, Vec<String>) -> Vec<String>| {
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
        cells(&log).into_iter().enumerate().for_each(|(k, row)| writer.write_record(change(k, row)).unwrap());
        String::from_utf8(writer.into_inner().unwrap()).unwrap()
    };
    let each = |row: Vec<String>, change: fn(&str) -> String| row.iter().map(|cell| change(cell)).collect();
    let as_in_r = |cell: &str| cell.replace(|c: char| !c.is_alphanumeric(), ".").to_uppercase();
    let reversed = saved(b'\t', &|_, row| row.into_iter().rev().collect());
    let versions = [
        log.clone().into_bytes(),
        saved(b';', &|_, row| each(row, |cell| cell.replace('.', ","))).into(),
        saved(b',', &|k, row| if k == 0 { each(row, as_in_r) } else { row }).into(),
        saved(b',', &|_, row| [&row[..7], &row[13..]].concat()).into(),
        encoded(&format!("\u{feff}{reversed}"), Encoding::Utf16Le),
        log.chars().map(|c| u8::try_from(c).unwrap_or(b'?')).collect(),
        log.lines()
            .map(|line| format!("\"{}\";note\n", line.replace('"', "\"\"")))
            .collect::<String>()
            .into(),
    ];
    let read_back = |file: &[u8]| {
        let columns =
            table::read(file, 0.0).unwrap_or_else(|fault| panic!("{fault:?} in {}", file.escape_ascii()));
        Vec::from_iter(columns.into_iter().map(|each| (each.name, bits(&[each.numbers]), each.labels)))
    };
    for file in versions {
        assert_eq!(read_back(&file), read_back(log.as_bytes()));
        assert_eq!(read_back(&grown(&file, 0..TEXTS.len())), read_back(log.as_bytes()), "rows count once");
    }
    // The steps make each reading slow, and a tear has nothing to do with them.
    let mut short = study();
    short.set_values(2, &[0.3]).unwrap();
    let header = header_of(&short, Version::Three);
    for k in [7, 14, 16, 19] {
        let (mut writer, (numbers, details)) = (read(header.as_bytes(), &short).unwrap().writer, trial(k));
        let row = writer.line(&Entry {
            number: 1,
            steps: &STEPS,
            numbers: &numbers,
            details: &details,
            settings: None,
        });
        for cut in 0..row.len() - 1 {
            let contents = read(&[header.as_bytes(), &row[..cut]].concat()[..], &short).unwrap();
            assert!(contents.rows.is_empty() && contents.intact == header.len() as u64);
        }
    }
}

#[test]
fn edits_and_other_problems_are_refused_by_name() {
    let log = study_log();
    for (from, to, words) in [
        ("\nsteel,", "\nSteel,", "line 2: core is \"Steel\", but the row's exact cell has \"steel\""),
        ("\nsteel,", "\niron,", "line 2: core is \"iron\""),
        (",-0.1,", ",-0.4,", "line 3: cost is \"-0.4\""),
        (" 4p7 ", " 4p8 ", "line 1: the header is damaged"),
        (" check ", " ", "line 1: the header is damaged"),
    ] {
        check_refused(log.replacen(from, to, 1).as_bytes(), &study(), words);
    }
    type Change = fn(&mut Domain);
    let changes: [(Change, &str); 8] = [
        (
            |other| other.set_labels(0, &TEXTS[1..]).unwrap(),
            "\"core\" has the label \"steel\" there, but not here",
        ),
        (
            |other| other.set_labels(0, &[&TEXTS[..], &["wood"]].concat()).unwrap(),
            "the label \"wood\" here, but not there",
        ),
        (
            |other| other.set_values(1, &[1.0, 2.2, 3.3, 4.7, 10.0]).unwrap(),
            "x2 has the value 3.3 here, but not there",
        ),
        (|other| other.choices.truncate(2), "x3 has a list of values there, but not here"),
        (|other| other.upper[3] = 1.0, "the bounds of x4 are [-inf, inf] there"),
        (|other| other.layout.objectives = 3, "the number of objectives is 2 there and 3 here"),
        (|other| other.layout.maximize[1] = false, "maximize for f2 is on there and off here"),
        (
            |other| other.function_names[0] = "gain = 30".into(),
            "value 1 is \"gain = 28\" there and \"gain = 30\" here",
        ),
    ];
    for (change, words) in changes {
        let mut other = study();
        change(&mut other);
        check_refused(log.as_bytes(), &other, words);
    }
}

#[test]
fn a_description_that_agp_could_not_have_written_is_refused_despite_its_checksum() {
    for words in [
        "",
        "name a",
        "x1 category 0 1 labels 2 a a",
        "x1 real 0 1 labels 2 a b",
        "x1 real 0 1 values 3 1 2",
        "x1 real 0 1 steps 99999999999 1 0 0",
        "x1 real 0 1 equalities 1",
        "x1 real 0 1 evaluator 1 objectives 9",
        "x1 real 0 1 maximize 0",
        "x1 real 0 1 function a function b",
    ] {
        let body = format!(" {words} run 1 0 exact z").replace("  ", " ");
        let whole = format!("{body} check {:08x}", crc32fast::hash(body.as_bytes()));
        assert!(
            matches!(description::parse(&whole), Err(Fault::Refused(cause)) if cause.contains("damaged at")),
            "{words}"
        );
    }
}

#[test]
fn every_version_reads_the_same_without_its_problem() {
    for version in VERSIONS {
        let columns = table::read(log_in(version, &sample()).as_bytes(), 0.0).unwrap();
        for (k, name) in ["x1", "x2", "g1", "g2", "f"].into_iter().enumerate() {
            let expected = sample().iter().map(|row| row.get(k).copied().unwrap_or(f64::NAN)).collect();
            assert_eq!(
                (columns[k].name.as_str(), bits(&[columns[k].numbers.clone()])),
                (name, bits(&[expected]))
            );
        }
        assert_eq!(column(&columns, "trial").numbers, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        assert_eq!(column(&columns, "failed").numbers, [0.0, 0.0, 1.0, 1.0, 1.0, 0.0, 0.0]);
        // Only version 3 can tell that no sweep had loosened the last constraint.
        let loosened = f64::from(version != Version::Three);
        assert_eq!(column(&columns, "feasible").numbers, [1.0, 0.0, 0.0, 0.0, 0.0, loosened, 1.0]);
    }
}
