//! Names, kinds and an evaluator's values in a log, and the logs of other problems.

use super::super::exact::MAX_CELL;
use super::*;
use crate::problem::{Outputs, Variable};

/// A rate and a count, with an inequality, an equality and two residuals.
fn fit(names: [&str; 2]) -> Domain {
    let mut domain = Domain::new(&[1e-3, 1.0], &[10.0, 9.0], 0).unwrap();
    domain.set_outputs(Outputs { inequalities: 1, equalities: 1, residuals: 2 }).unwrap();
    domain.set_variable(0, Variable::Log, names[0]).unwrap();
    domain.set_variable(1, Variable::Integer, names[1]).unwrap();
    domain
}

fn fit_rows() -> Vec<Row> {
    vec![vec![0.5, 2.0, 1.0, -1.0, 25.0, 3.0, -4.0], vec![1.0, 3.0, f64::NAN, f64::NAN, f64::NAN]]
}

fn fit_log(names: [&str; 2], version: Version) -> String {
    let header = header_of(&fit(names), version);
    String::from_utf8(resume_in(&fit(names), header.as_bytes(), &fit_rows()).unwrap().1).unwrap()
}

#[test]
fn the_columns_hold_names_and_all_values() {
    let log = fit_log(["rate (1/s)", ""], Version::Two);
    let header = "rate (1/s),x2,g1,h1,f,r1,r2,agp log v2 constraints=2 equalities=1 residuals=2 evaluator=1 \
        x1=[0.001:10.0]:log:rate%20%281%2Fs%29 x2=[1.0:9.0]:integer\n";
    assert!(
        log.strip_prefix(header).unwrap().starts_with("0.5,2.0,1.0,-1.0,25.0,3.0,-4.0,[1:b1q1:3fe0"),
        "{log}"
    );
}

#[test]
fn any_name_stays_text_and_survives_saving() {
    let awkward = [
        "=cmd()",
        "+1",
        "-x",
        "@a",
        "1e5",
        "TRUE",
        "MARCH1",
        "a,b",
        "a;=b",
        "a\t=b",
        "\"q\"",
        "it's",
        "a\r\nb",
        " a ",
        "f",
        "X2",
        "r_1",
        "n",
        "N",
        "agp log v9",
        "sep=;",
        "ID",
        "100%",
        "\u{3b1}",
        "temp\u{e9}rature",
        "\u{2028}",
        "[",
    ];
    for (name, (version, columns)) in
        awkward.into_iter().flat_map(|name| [(name, (Version::Two, 8)), (name, (Version::Three, 13))])
    {
        let (domain, log) = (fit([name, "n"]), fit_log([name, "n"], version));
        let header = log.lines().next().unwrap();
        assert_eq!(log.lines().count(), 3);
        assert_eq!(header.split([',', ';', '\t', '|', '"']).count(), columns, "{header}");
        assert!(header.split(',').all(|title| title.starts_with(char::is_alphabetic)), "{header}");

        let rows = &log[header.len()..];
        let as_in_r = header.replace(|c: char| !c.is_ascii_alphanumeric() && c != ',', ".") + rows;
        let latin1: Vec<u8> = log.chars().map(|c| u8::try_from(c).unwrap_or(b'?')).collect();
        let reversed = |line: &str| line.split(',').rev().collect::<Vec<_>>().join(";") + "\r\n";
        let moved: String = log.lines().map(reversed).collect();
        for saved in [
            log.as_bytes(),
            as_in_r.as_bytes(),
            &latin1,
            &encoded(&format!("\u{feff}{moved}"), Encoding::Utf16Le),
        ] {
            let read = resume_in(&domain, saved, &[]).unwrap_or_else(|fault| panic!("{name}: {fault:?}")).0;
            assert_eq!(bits(&read), bits(&fit_rows()));
        }
        check_refused(log.as_bytes(), &fit(["other", "n"]), &format!("the name of x1 is {name:?} there"));
    }
}

#[test]
fn each_difference_is_named() {
    let own = || fit(["k", "n"]);
    let others = [
        (fit(["n", "k"]), "the name of x1 is \"k\" there and \"n\" here"),
        (fit(["k", ""]), "the name of x2 is \"n\" there and none here"),
        (
            Domain { kinds: vec![Variable::Log, Variable::Category], ..own() },
            "kind of \"n\" is integer there and category here",
        ),
        (changed(own(), |layout| layout.equalities = 0), "equalities is 1 there and 0 here"),
        (changed(own(), |layout| layout.residuals = 500), "residuals is 2 there and 500 here"),
    ];
    for (other, words) in others {
        for version in [Version::Two, Version::Three] {
            check_refused(fit_log(["k", "n"], version).as_bytes(), &other, words);
            check_refused(fit_log(["k", "K"], version).as_bytes(), &fit(["K", "k"]), "the name of x1");
        }
    }
    for log in VERSIONS.map(|version| log_in(version, &[])) {
        check_refused(
            log.as_bytes(),
            &changed(domain(), |layout| layout.maximize[0] = true),
            "maximize is off there and on here",
        );
        let evaluator = Domain { simultaneous: true, ..domain() };
        check_refused(log.as_bytes(), &evaluator, "separate functions there and an evaluator here");
    }
}

#[test]
fn version_1_serves_whatever_names_and_kinds_its_rows_fit() {
    let (log, mut domain) = (log_in(Version::One, &sample()), domain());
    domain.set_variable(0, Variable::Real, "length").unwrap();
    let grown = resume_in(&domain, log.as_bytes(), &sample()).unwrap().1;
    assert_eq!(grown, log_in(Version::One, &[sample(), sample()].concat()).as_bytes());
    domain.set_variable(0, Variable::Integer, "").unwrap();
    check_refused(log.as_bytes(), &domain, "line 2: x1 = -0.3333333333333333 is no whole number");
}

#[test]
fn the_widest_problem_fits_a_spreadsheets_cells() {
    let longest = -f64::MIN_POSITIVE;
    let mut domain = Domain::new(&[longest; 1000], &[longest; 1000], 0).unwrap();
    domain.set_outputs(Outputs { inequalities: 1000, equalities: 0, residuals: 50 }).unwrap();
    (0..1000).for_each(|i| domain.set_variable(i, Variable::Real, &format!("{i:=>255}")).unwrap());
    let mut new = read(&b""[..], &domain).unwrap();
    let outputs = (0..2000).map(|k| (format!("{k:=>255}"), longest)).collect();
    let details = &Details { folder: "/".repeat(4096), outputs, ..Details::default() };
    let steps = &[Step::GiveUp(7); 1000];
    let row =
        new.writer.line(&Entry { number: 1, steps, numbers: &[longest; 2001], details, settings: None });
    let log = String::from_utf8([&new.missing, row].concat()).unwrap();
    assert!(log.split([',', '\n']).all(|cell| cell.len() <= MAX_CELL));
    assert_eq!(resume_in(&domain, log.as_bytes(), &[]).unwrap().0, [[longest; 2001]]);
    let reversed = |line: &str| line.split(',').rev().collect::<Vec<_>>().join(",") + "\n";
    assert!(resume_in(&domain, log.lines().map(reversed).collect::<String>().as_bytes(), &[]).is_ok());
    domain.upper[999] = 1.0;
    check_refused(log.as_bytes(), &domain, &format!("the bounds of {:?}", domain.name(999)));
}
