//! Seeded fuzzing of the reader. `AGP_FUZZ_CASES` sets the number of cases, for a longer run.

use fastrand::Rng;

use super::*;

const TOKENS: [&str; 16] = [
    ",",
    ";",
    "\t",
    "\"",
    "\n",
    "\r",
    "\0",
    "[",
    "]",
    "=",
    ":",
    "e99999",
    "-",
    "\u{feff}",
    "agp log v",
    "\u{2212}",
];

fn mutate(file: &mut Vec<u8>, rng: &mut Rng) {
    let start = rng.usize(..=file.len());
    let reach = 1 << rng.u32(..9);
    let end = file.len().min(start + rng.usize(..reach));
    let insert = match rng.u8(..6) {
        0 => return file.truncate(start),
        1 => Vec::new(),
        2 => file[start..end].repeat(2),
        3 => (start..end).map(|_| rng.u8(..)).collect(),
        4 => file[start..end].iter().map(|byte| byte ^ 1 << rng.u8(..8)).collect(),
        _ => TOKENS[rng.usize(..TOKENS.len())].into(),
    };
    file.splice(start..end, insert);
}

#[test]
fn a_mutated_log_gives_only_true_trials_and_can_grow() {
    let cases = std::env::var("AGP_FUZZ_CASES").map_or(10_000, |cases| cases.parse().unwrap());
    let seeds = [
        log_of(&sample()).into_bytes(),
        format!("title\n\n{}", log_of(&sample()).replace('\n', ",note\r")).into_bytes(),
        log_in(Version::One, &sample()).into_bytes(),
        log_in(Version::Two, &sample()).into_bytes(),
        continental().into_bytes(),
        encoded(&format!("\u{feff}{}", continental()), Encoding::Utf16Le),
        encoded(&log_of(&sample()), Encoding::Utf16Be),
    ];
    let (written, mut accepted) = (bits(&sample()), 0);
    for case in 0..cases {
        let mut rng = Rng::with_seed(case);
        let mut file = seeds[rng.usize(..seeds.len())].clone();
        for _ in 0..rng.u8(1..4) {
            mutate(&mut file, &mut rng);
        }
        let context = || format!("case {case}: {}", file.escape_ascii());
        if let Ok(columns) = table::read(&file[..], 0.0) {
            assert!(
                columns[0].numbers.iter().all(|x| sample().iter().any(|row| row[0] == *x)),
                "{}",
                context()
            );
        }
        match resume(&file, &sample()[..2]) {
            Ok((rows, grown)) => {
                assert!(bits(&rows).iter().all(|row| written.contains(row)), "{}", context());
                let again = resume(&grown, &[]).unwrap_or_else(|fault| panic!("{fault:?}, {}", context())).0;
                assert_eq!(bits(&again), bits(&[&rows, &sample()[..2]].concat()), "{}", context());
                accepted += 1;
            }
            Err(Fault::Refused(message)) => {
                assert!(message.len() < 1000 && !message.contains('\0'), "{}", context())
            }
            Err(other) => panic!("{other:?}, {}", context()),
        }
    }
    assert!((cases / 10..cases * 9 / 10).contains(&accepted), "{accepted} of {cases} were accepted");
}

#[test]
fn random_bits_read_back_even_when_rounded() {
    let mut rng = Rng::with_seed(1);
    let rows: Vec<Row> =
        (0..2000).map(|_| vec![rng.f64(), 0.0, 0.0, 0.0, f64::from_bits(rng.u64(..))]).collect();
    let log = log_of(&rows);
    for digits in [3, 14, 16] {
        let saved = respelled(&log, ",", |cell| format!("{:.digits$e}", cell.parse::<f64>().unwrap()));
        assert_eq!(bits(&resume(saved.as_bytes(), &[]).unwrap().0), bits(&rows));
    }
}
