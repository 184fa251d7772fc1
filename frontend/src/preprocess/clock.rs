//! The times that `__DATE__`, `__TIME__` and `__TIMESTAMP__` give.

use std::ffi::CStr;
use std::os::unix::fs::MetadataExt;
use std::time::{SystemTime, UNIX_EPOCH};

use super::Preprocessor;
use crate::diagnostics::Warning;
use crate::lex::Token;

/// The last second of the year 9999.
const LATEST: i64 = 253_402_300_799;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ClockFormat {
    Date,
    Time,
    /// When the current file was last changed.
    Timestamp,
}

#[derive(Clone, Copy)]
pub(super) struct Moment {
    seconds: i64,
    is_local: bool,
}

impl Preprocessor<'_> {
    pub(super) fn read_clock(&mut self, name: Token, format: ClockFormat) -> String {
        let message = format!("macro '{}' may keep the build from being reproducible", self.text(name));
        self.diagnostics.warn(Warning::DateTime, name, message);
        match format {
            ClockFormat::Date => self.moment_of_translation(name).spell(c"%b %e %Y"),
            ClockFormat::Time => self.moment_of_translation(name).spell(c"%T"),
            ClockFormat::Timestamp => match self.open_files.last().map(|file| file.path.metadata()) {
                Some(Ok(file)) => Moment { seconds: file.mtime(), is_local: true }.spell(c"%a %b %e %T %Y"),
                _ => "??? ??? ?? ??:??:?? ????".to_owned(),
            },
        }
    }

    /// The local time of the first question, or for reproducible builds `SOURCE_DATE_EPOCH` in UTC.
    fn moment_of_translation(&mut self, name: Token) -> Moment {
        *self.moment.get_or_insert_with(|| {
            let Some(fixed) = std::env::var_os("SOURCE_DATE_EPOCH") else {
                let elapsed = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
                return Moment { seconds: elapsed.as_secs() as i64, is_local: true };
            };
            let seconds = fixed.to_string_lossy().parse().ok().filter(|it| (0..=LATEST).contains(it));
            if seconds.is_none() {
                let message = format!("SOURCE_DATE_EPOCH must be a number of seconds from 0 to {LATEST}");
                self.diagnostics.error(name, message);
            }
            Moment { seconds: seconds.unwrap_or(0), is_local: false }
        })
    }
}

impl Moment {
    /// The C library knows the rules of the local time zone.
    #[allow(unsafe_code)]
    fn spell(self, pattern: &CStr) -> String {
        let break_down = if self.is_local { libc::localtime_r } else { libc::gmtime_r };
        let mut text = [0u8; 64];
        // SAFETY: `tm` is plain data, and every pointer is to a live local of the stated size.
        let length = unsafe {
            let mut time: libc::tm = std::mem::zeroed();
            break_down(&(self.seconds as libc::time_t), &mut time);
            libc::strftime(text.as_mut_ptr().cast(), text.len(), pattern.as_ptr(), &time)
        };
        String::from_utf8_lossy(&text[..length]).into_owned()
    }
}
