//! System calls: the program's files are the host's.
//!
//! Numbers, open flags and error codes are those of 32-bit Linux. The program has a table of descriptors
//! of its own, so it cannot reach the files that the simulator has open.

use std::ffi::OsStr;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::time::SystemTime;

use super::memory::Memory;

pub(super) const EXIT: u32 = 1;
const READ: u32 = 3;
const WRITE: u32 = 4;
const OPEN: u32 = 5;
const CLOSE: u32 = 6;
const UNLINK: u32 = 10;
const TIME: u32 = 13;
const SEEK: u32 = 19;
const PROCESS_ID: u32 = 20;
const RENAME: u32 = 38;
pub(super) const CYCLES: u32 = 43;

pub(super) struct Host {
    files: Vec<Option<File>>,
}

impl Host {
    pub(super) fn new() -> Self {
        let streams = [
            io::stdin().as_fd().try_clone_to_owned(),
            io::stdout().as_fd().try_clone_to_owned(),
            io::stderr().as_fd().try_clone_to_owned(),
        ];
        Self { files: streams.into_iter().map(|stream| stream.ok().map(File::from)).collect() }
    }

    /// Returns the call's result, or its error code negated.
    pub(super) fn call(&mut self, number: u32, arguments: [u32; 3], memory: &mut Memory) -> u32 {
        self.perform(number, arguments, memory)
            .unwrap_or_else(|error| -error.raw_os_error().unwrap_or(libc::EINVAL) as u32)
    }

    fn perform(
        &mut self,
        number: u32,
        [first, second, third]: [u32; 3],
        memory: &mut Memory,
    ) -> io::Result<u32> {
        let bad_address = || failure(libc::EFAULT);
        let path = |address| memory.string(address).map(OsStr::from_bytes).ok_or_else(bad_address);
        Ok(match number {
            READ => self.file(first)?.read(memory.writable(second, third).ok_or_else(bad_address)?)? as u32,
            WRITE => self.file(first)?.write(memory.readable(second, third).ok_or_else(bad_address)?)? as u32,
            OPEN => self.open(path(first)?, second as i32, third)?,
            CLOSE => {
                self.file(first)?;
                self.files[first as usize] = None;
                0
            }
            UNLINK => fs::remove_file(path(first)?).map(|()| 0)?,
            RENAME => fs::rename(path(first)?, path(second)?).map(|()| 0)?,
            SEEK => self.seek(first, second as i32, third as i32)?,
            PROCESS_ID => std::process::id(),
            TIME => SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_secs() as u32),
            _ => return Err(failure(libc::ENOSYS)),
        })
    }

    fn file(&mut self, descriptor: u32) -> io::Result<&mut File> {
        self.files.get_mut(descriptor as usize).and_then(Option::as_mut).ok_or_else(|| failure(libc::EBADF))
    }

    fn open(&mut self, path: &OsStr, flags: i32, mode: u32) -> io::Result<u32> {
        let file = OpenOptions::new()
            .read(flags & libc::O_ACCMODE != libc::O_WRONLY)
            .write(flags & libc::O_ACCMODE != libc::O_RDONLY)
            .custom_flags(flags & (libc::O_CREAT | libc::O_EXCL | libc::O_TRUNC | libc::O_APPEND))
            .mode(mode)
            .open(path)?;
        let descriptor = self.files.iter().position(Option::is_none).unwrap_or(self.files.len());
        if descriptor == self.files.len() {
            self.files.push(None);
        }
        self.files[descriptor] = Some(file);
        Ok(descriptor as u32)
    }

    fn seek(&mut self, descriptor: u32, offset: i32, whence: i32) -> io::Result<u32> {
        let target = match whence {
            libc::SEEK_SET if offset >= 0 => SeekFrom::Start(offset as u64),
            libc::SEEK_CUR => SeekFrom::Current(offset.into()),
            libc::SEEK_END => SeekFrom::End(offset.into()),
            _ => return Err(failure(libc::EINVAL)),
        };
        let position = i32::try_from(self.file(descriptor)?.seek(target)?);
        position.map(|position| position as u32).map_err(|_| failure(libc::EOVERFLOW))
    }
}

fn failure(code: i32) -> io::Error {
    io::Error::from_raw_os_error(code)
}
