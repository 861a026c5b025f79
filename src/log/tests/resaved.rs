//! A log that other programs have saved reads the same, and grows in its new dialect.

use super::*;

/// Checks the rows, that no byte is overwritten, and that appended rows read back.
#[track_caller]
fn check(file: &[u8]) -> Vec<u8> {
    let (rows, grown) = resume(file, &sample()).unwrap();
    assert_eq!(bits(&rows), bits(&sample()));
    assert!(grown.starts_with(file));
    assert_eq!(bits(&resume(&grown, &[]).unwrap().0), bits(&[sample(), sample()].concat()));
    grown
}

#[test]
fn encodings_and_line_endings() {
    for encoding in [Encoding::Bytes, Encoding::Utf16Le, Encoding::Utf16Be] {
        for mark in ["", "\u{feff}"] {
            for ending in ["\n", "\r\n", "\r"] {
                let text = |rows: &[Row]| format!("{mark}{}", log_of(rows).replace('\n', ending));
                let twice = encoded(&text(&[sample(), sample()].concat()), encoding);
                assert_eq!(check(&encoded(&text(&sample()), encoding)), twice);
                assert_eq!(check(&encoded(text(&sample()).trim_end(), encoding)), twice);
            }
        }
    }
}

#[test]
fn rounded_numbers_read_back_exactly() {
    let log = log_of(&sample());
    for digits in [0, 2, 9, 14] {
        check(respelled(&log, ",", |cell| format!("{:.digits$E}", cell.parse::<f64>().unwrap())).as_bytes());
        check(respelled(&log, "\t", |cell| format!("{:.digits$}", cell.parse::<f64>().unwrap())).as_bytes());
    }
}

#[test]
fn rows_follow_semicolons_and_decimal_commas() {
    let grown = String::from_utf8(check(continental().as_bytes())).unwrap();
    assert!(grown.lines().last().unwrap().starts_with("0,14285714285714285;0,0001;-2,0;-3,0;-inf;;;;;;["));
    check(log_of(&sample()).replace(',', ";").replace('.', ",").as_bytes());
}

#[test]
fn other_spellings_of_cells() {
    let log = log_of(&sample());
    check(respelled(&log, ",", |cell| format!("\"{}\"", cell.replace('.', ","))).as_bytes());
    check(respelled(&log, " , ", |cell| cell.replace("-0.", "\u{2212}0.")).as_bytes());
    check(log.replace("1234.", "\"1,234.").replace("34567,", "34567\",").as_bytes());
    check(log.replace("-inf", "#NAME?").replace("NaN", "").as_bytes());
    check(log.replace("-2.0,", "(2.00),").as_bytes());
    check(log.to_uppercase().as_bytes());
}

#[test]
fn titles_and_empty_rows() {
    let log = log_of(&sample()).replace('\n', "\n,,,,,\n\n");
    for title in ["Прогон 7 🙂", "sep=,", "agp log v1 of the wing,,,", "the 5\" pipe", "\"unclosed"] {
        check(format!("{title}\n\n{log}").as_bytes());
        check(&encoded(&format!("\u{feff}{title}\n{log}"), Encoding::Utf16Le));
    }
    check(&[b"Versuch f\xfcr 7\n", log.as_bytes()].concat());
}

#[test]
fn moved_and_added_columns() {
    let line = |line: &str| format!("0,{},\"a, b\"\n", line.split(',').rev().collect::<Vec<_>>().join(","));
    let grown = check(log_of(&sample()).lines().map(line).collect::<String>().as_bytes());
    assert!(grown.ends_with(b"],,,,,,-inf,-3.0,-2.0,0.0001,0.14285714285714285,\n"));
}

#[test]
fn a_header_whose_punctuation_was_replaced() {
    for version in VERSIONS {
        let log = log_in(version, &sample());
        let (header, rows) = log.split_once('\n').unwrap();
        for mark in [".", "_"] {
            let header = header.replace(|c: char| !c.is_alphanumeric() && c != ',', mark);
            // R's write.csv also numbers the rows, in a first column.
            let rows: String = rows.lines().enumerate().map(|(i, row)| format!("\"{i}\",{row}\n")).collect();
            let saved = format!("\"\",\"{}\"\n{rows}", header.replace(',', "\",\""));
            check(saved.as_bytes());
            let other = Domain { lower: vec![1.0 / 3.0, 0.0], ..domain() };
            let words = match version {
                Version::Three => ["the bounds of x1", "the number of variables"],
                _ => ["and \"x1=[0.3333333333333333:2000.0]\" here", "the header goes on with \"x2"],
            };
            check_refused(saved.as_bytes(), &other, words[0]);
            check_refused(saved.as_bytes(), &domain().of_axes(0..1), words[1]);
        }
    }
}

#[test]
fn a_header_rewritten_as_words() {
    check(
        log_in(Version::Two, &sample())
            .replacen("[-", "[ ", 1)
            .replacen("agp log v", "Agp Log V", 1)
            .as_bytes(),
    );
}

#[test]
fn a_log_in_one_column_of_another_table() {
    let forms = ["{};a note, of sorts", "7\t{}\t", "\"{}\"", "\"{}\";\"a note\"", "7,\"{}\""];
    for (version, form) in VERSIONS.into_iter().flat_map(|version| forms.map(|form| (version, form))) {
        let saved: String =
            log_in(version, &sample()).lines().map(|line| form.replace("{}", line) + "\n").collect();
        let grown = check(saved.as_bytes());
        for cut in saved.len()..saved.len() + 150 {
            assert!(resume(&grown[..cut], &[]).is_ok(), "{}", grown[saved.len()..cut].escape_ascii());
        }
    }
}
