//! The log on a real file system.

use std::fs;
use std::path::PathBuf;

use super::super::Log;
use super::*;

/// A file's path, which is removed afterwards.
struct Scratch(PathBuf);

impl Scratch {
    fn new(name: &str) -> Self {
        Self(std::env::temp_dir().join(format!("agp-{}-{name}.csv", std::process::id())))
    }

    /// Opens the log and appends the sample's first trial.
    fn start(&self) -> Log {
        let mut log = Log::open(&self.0, &domain(), true).unwrap().0;
        log.append(&sample()[0][..2], &sample()[0][2..]).unwrap();
        log
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

#[test]
fn a_trial_is_in_the_file_once_appended() {
    let path = Scratch::new("appended");
    let log = path.start();
    assert_eq!(fs::read_to_string(&path.0).unwrap(), log_of(&sample()[..1]));
    std::thread::spawn(move || drop(log)).join().unwrap();
    assert_eq!(bits(&rows_of(&Log::open(&path.0, &domain(), true).unwrap().1)), bits(&sample()[..1]));
}

#[test]
fn a_file_that_is_replaced_or_changed_during_the_run_is_reported() {
    let (path, other) = (Scratch::new("replaced"), Scratch::new("replacement"));
    let mut log = path.start();
    fs::copy(&path.0, &other.0).unwrap();
    fs::rename(&other.0, &path.0).unwrap();
    assert!(log.sync().unwrap_err().to_string().contains("deleted or replaced"));

    let mut log = path.start();
    fs::write(&path.0, log_of(&[])).unwrap();
    assert!(log.sync().unwrap_err().to_string().contains("another program changed"));
}
