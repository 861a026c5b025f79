//! The log on a real file system.

use std::fs;
use std::path::{Path, PathBuf};

use super::super::Log;
use super::super::file::beside;
use super::*;

fn open(path: &Path, domain: &Domain) -> Result<(Log, Rows), crate::Error> {
    Log::open(path, domain, &crate::Options { resume: true, ..Default::default() })
}

/// A file's path, which is removed afterwards.
struct Scratch(PathBuf);

impl Scratch {
    fn new(name: &str) -> Self {
        Self(std::env::temp_dir().join(format!("agp-{}-{name}.csv", std::process::id())))
    }

    /// Opens the log and appends the sample's first trial.
    fn start(&self) -> Log {
        let mut log = open(&self.0, &domain()).unwrap().0;
        log.begin(STEPS[0]);
        log.note(STEPS[1]);
        log.append(&sample()[0][..2], &sample()[0][2..]).unwrap();
        log
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        for path in [self.0.clone(), beside(&self.0, "torn"), beside(&self.0, "residuals")] {
            let _ = fs::remove_file(path);
        }
    }
}

#[test]
fn a_trial_is_in_the_file_once_appended() {
    let path = Scratch::new("appended");
    let log = path.start();
    assert_eq!(fs::read_to_string(&path.0).unwrap(), log_of(&sample()[..1]));
    std::thread::spawn(move || drop(log)).join().unwrap();
    assert_eq!(bits(&rows_of(&open(&path.0, &domain()).unwrap().1)), bits(&sample()[..1]));
}

/// Windows lets nobody replace it.
#[cfg(unix)]
#[test]
fn a_file_that_is_replaced_during_the_run_is_reported() {
    let (path, other) = (Scratch::new("replaced"), Scratch::new("replacement"));
    let mut log = path.start();
    fs::copy(&path.0, &other.0).unwrap();
    fs::rename(&other.0, &path.0).unwrap();
    assert!(log.sync().unwrap_err().to_string().contains("deleted or replaced"));

    for is_replaced in [true, false] {
        let mut log = path.start();
        fs::rename(&path.0, &other.0).unwrap();
        if is_replaced {
            fs::copy(&other.0, &path.0).unwrap();
        }
        assert!(log.sync().unwrap_err().to_string().contains("renamed or replaced"));
    }
}

#[test]
fn a_file_that_is_changed_during_the_run_is_reported() {
    let path = Scratch::new("changed");
    let mut log = path.start();
    fs::write(&path.0, log_of(&[])).unwrap();
    assert!(log.sync().unwrap_err().to_string().contains("another program changed"));
}

#[test]
fn a_last_line_that_is_either_torn_or_typed_is_set_aside() {
    let path = Scratch::new("doubtful");
    for line in ["0.25,0.0005,7.5", "0.5,0.0005,7.5,,,,,,,,[8:b1", "0.75"] {
        fs::write(&path.0, log_of(&[]) + line).unwrap();
        drop(path.start());
        assert_eq!(fs::read_to_string(&path.0).unwrap(), log_of(&sample()[..1]));
    }
    assert_eq!(fs::read_to_string(beside(&path.0, "torn")).unwrap(), "0.25,0.0005,7.5\n0.75\n");
}

#[test]
fn residuals_come_back_only_if_they_are_intact() {
    let (path, count) = (Scratch::new("fit"), 20_000);
    let mut domain = Domain::new(&[0.0], &[9.0], 0).unwrap();
    (domain.layout.residuals, domain.simultaneous) = (count, true);
    let numbers = |k: f64| [vec![k * k * count as f64], vec![k; count]].concat();
    let reopen = || {
        let (mut log, rows) = open(&path.0, &domain).unwrap();
        let complete = |row| {
            let mut numbers = Vec::new();
            log.complete(&row, &mut numbers).unwrap();
            numbers
        };
        (rows.iter().map(complete).collect::<Vec<_>>(), log)
    };
    let trials = [numbers(1.0), vec![f64::NAN], numbers(3.0), numbers(4.0)];
    let mut log = reopen().1;
    trials.iter().zip([1.0, 2.0, 3.0, 4.0]).for_each(|(numbers, x)| log.append(&[x], numbers).unwrap());
    drop(log);
    assert_eq!(bits(&reopen().0), bits(&trials));
    assert!(fs::metadata(&path.0).unwrap().len() < 600);

    let file = beside(&path.0, "residuals");
    let mut bytes = fs::read(&file).unwrap();
    bytes[8 * 100 + 7] ^= 1;
    fs::write(&file, &bytes[..bytes.len() - 1]).unwrap();
    assert_eq!(reopen().0.iter().map(Vec::len).collect::<Vec<_>>(), [1, 1, 1 + count, 1]);
    fs::remove_file(&file).unwrap();
    assert_eq!(reopen().0.concat().len(), 4);

    fs::write(&file, "my own residuals").unwrap();
    assert!(open(&path.0, &domain).err().unwrap().to_string().contains("another file"));
    assert_eq!(fs::read_to_string(&file).unwrap(), "my own residuals");
}
