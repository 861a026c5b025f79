//! Torn logs resume, and damaged ones are refused with the line and the cause.

use super::*;

#[test]
fn a_cut_at_any_byte_keeps_exactly_the_whole_rows() {
    for version in VERSIONS {
        let log = log_in(version, &sample());
        let header = log.find('\n').unwrap();
        // A header that is cut before it shows its version is finished as a later one.
        for cut in [log.find("log v").unwrap() + 6, log.find("agp").unwrap() + 1, 0][version as usize - 1]
            ..=log.len()
        {
            let whole = log[header.min(cut)..cut].matches(']').count();
            // A power cut can leave zeros in place of the rest.
            for zeros in if cut > header { vec![0, 1, 4096] } else { vec![0] } {
                let file = [&log.as_bytes()[..cut], &vec![0; zeros]].concat();
                let (rows, grown) = resume(&file, &sample()[whole..]).unwrap();
                assert_eq!(bits(&rows), bits(&sample()[..whole]));
                assert_eq!(grown, log.as_bytes());
            }
        }
    }
}

#[test]
fn a_typed_last_line_is_not_taken_for_a_torn_one() {
    let typed = [
        "measured on Monday",
        "0.25 gives 7",
        "1,0.001,-1,-1,7",
        "0.50,0.0",
        "0.5,0.0,-1.0,-1.0,7.0,mine",
        "[sic",
    ];
    for version in VERSIONS {
        for line in typed {
            check_refused((log_in(version, &sample()) + line).as_bytes(), &domain(), "line 9: ");
        }
    }
    // With a column after the exact one, neither is a row that was edited or annotated.
    let log = log_of(&sample()).lines().map(|line| format!("{line},\n")).collect::<String>();
    check_refused(log.trim_end().replace("0.0001,", "0.0002,").as_bytes(), &domain(), "line 8: x2");
    check_refused((log + ",,,,,,,,,,,a note").as_bytes(), &domain(), "line 9: ");
}

#[test]
fn a_resaved_log_can_be_torn_too() {
    let saved = encoded(&format!("\u{feff}{}", continental()), Encoding::Utf16Be);
    let grown = resume(&saved, &sample()[..1]).unwrap().1;
    for cut in saved.len()..=grown.len() {
        let whole = usize::from(cut >= grown.len() - 4);
        let mended = resume(&grown[..cut], &sample()[whole..]).unwrap().1;
        assert_eq!(bits(&resume(&mended, &[]).unwrap().0), bits(&[sample(), sample()].concat()));
    }
}

#[test]
fn a_changed_byte_is_refused_on_its_line_or_changes_nothing() {
    let log = log_of(&sample()).into_bytes();
    for at in log.iter().position(|&byte| byte == b'\n').unwrap() + 1..log.len() - 1 {
        let line = 1 + log[..at].iter().filter(|&&byte| byte == b'\n').count();
        for byte in *b"07a,;\"]?\0" {
            let mut file = log.clone();
            file[at] = byte;
            match resume(&file, &[]) {
                Ok((rows, _)) => assert_eq!(bits(&rows), bits(&sample()), "{}", file.escape_ascii()),
                Err(_) => check_refused(&file[..], &domain(), &format!("line {line}:")),
            }
        }
    }
}

#[test]
fn damage_is_named() {
    let log = log_in(Version::Two, &sample());
    let edits = [
        ("3.14159", "3.14259", "line 2: f is \"3.142592653589793\", but the row's exact cell has 3.1415"),
        ("666,,,", "666,,1.0,", "line 3: f is \"1.0\", but the row's exact cell has none"),
        ("NaN", "4", "line 4: g2 is \"4\""),
        ("1.5,0.0,,,,", "1.5,0.0\n", "line 6: the row ends after 2 of the header's 6 columns"),
        (":3ff8", ":3ff9", "line 6: column 6 should hold the exact numbers"),
        ("NaN", "\"a\nnote\"", "line 4: a quote has no pair"),
        ("001]\n", "001]\nm,kg,,,,\n", "line 2: the row is no trial"),
        ("v2", "v4", "line 1: the log's format is version \"4\""),
        ("[3:b1q1", "[3:b1q2", "line 4: column 6 should hold the exact numbers"),
        ("g2,", "", "line 1: the header has no column g2"),
        ("x2=[0.0:", "x2=[", "line 1: the header is damaged at \"x2=[0.001]\""),
        ("agp log", "log", "not an agp log"),
        (",", " ", "not separated by commas"),
        ("x1,", "PK\x03\x04", "save it as CSV"),
    ];
    for (from, to, words) in edits {
        check_refused(log.replace(from, to).as_bytes(), &domain(), words);
    }
    // Rows in another encoding look like one long line without an ending.
    check_refused(&[&encoded(&log, Encoding::Utf16Le), log.as_bytes()].concat()[..], &domain(), "line 9");
    // A whole last line is not torn, even without its ending.
    check_refused(log.replace("0.0001,", "0.0002,").trim_end().as_bytes(), &domain(), "line 8: x2");
}

#[test]
fn impossible_trials_are_refused() {
    let rows = [
        (vec![2001.0, 0.0, 1.0], "x1 = 2001.0 is outside"),
        (vec![0.0, f64::NAN, 1.0], "x2 = NaN is outside"),
        (vec![0.0, 0.0, 1.0, 1.0], "g1 = 1.0, yet the trial goes on"),
        (vec![0.0, 0.0, -1.0], "g1 = -1.0, yet the trial ends"),
    ];
    for (row, words) in rows {
        check_refused(log_of(&[row]).as_bytes(), &domain(), words);
    }
}

#[test]
fn another_shape_is_refused() {
    let shapes = [
        (changed(domain(), |layout| layout.constraints = 1), "constraints is 2 there and 1 here"),
        (Domain::new(&[0.0], &[1.0], 2).unwrap(), "variables is 2 there and 1 here"),
        (
            Domain { upper: vec![2000.0, 1e-3f64.next_up()], ..domain() },
            "bounds of x2 are [0.0, 0.001] there",
        ),
    ];
    for (other, words) in shapes {
        check_refused(log_of(&[]).as_bytes(), &other, words);
    }
}

#[test]
fn endless_input_is_refused() {
    use std::io::{Read, repeat};
    check_refused(repeat(b'7'), &domain(), "line 1: too long");
    check_refused(repeat(b'\n'), &domain(), "not an agp log");
    check_refused(log_of(&[]).as_bytes().chain(repeat(b',')), &domain(), "line 2: too long");
    check_refused(log_of(&[]).as_bytes().chain(repeat(0)), &domain(), "line 2: it holds zero bytes");
}
