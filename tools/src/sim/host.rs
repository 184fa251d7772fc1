//! System calls: the program's files are the host's.
//!
//! Numbers, open flags and error codes are those of 32-bit Linux. The program has a table of descriptors
//! of its own, so it cannot reach the files that the simulator has open.

use std::ffi::OsStr;
use std::fs::{self, DirBuilder, File, FileTimes, Metadata, OpenOptions, Permissions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::time::{Duration, SystemTime};

use super::memory::Memory;

pub(super) const EXIT: u32 = 1;
const READ: u32 = 3;
const WRITE: u32 = 4;
const OPEN: u32 = 5;
const CLOSE: u32 = 6;
const UNLINK: u32 = 10;
const TIME: u32 = 13;
const CHMOD: u32 = 15;
const SEEK: u32 = 19;
const PROCESS_ID: u32 = 20;
const UTIME: u32 = 30;
/// It signals the program itself, whatever process it names.
pub(super) const KILL: u32 = 37;
const RENAME: u32 = 38;
const MKDIR: u32 = 39;
const RMDIR: u32 = 40;
const DUP: u32 = 41;
pub(super) const CLOCK: u32 = 43;
const FTRUNCATE: u32 = 93;
const FCHMOD: u32 = 94;
const FCHOWN: u32 = 95;
const STAT: u32 = 106;
const LSTAT: u32 = 107;
const FSTAT: u32 = 108;

pub(super) struct Host {
    files: Vec<Option<File>>,
    pub(super) megahertz: u32,
}

impl Host {
    pub(super) fn new(megahertz: u32) -> Self {
        let streams = [
            io::stdin().as_fd().try_clone_to_owned(),
            io::stdout().as_fd().try_clone_to_owned(),
            io::stderr().as_fd().try_clone_to_owned(),
        ];
        Self { files: streams.into_iter().map(|stream| stream.ok().map(File::from)).collect(), megahertz }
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
            MKDIR => DirBuilder::new().mode(second).create(path(first)?).map(|()| 0)?,
            RMDIR => fs::remove_dir(path(first)?).map(|()| 0)?,
            DUP => self.file(first)?.try_clone().map(|file| self.add(file))?,
            FTRUNCATE => self.file(first)?.set_len(second.into()).map(|()| 0)?,
            CHMOD => fs::set_permissions(path(first)?, Permissions::from_mode(second)).map(|()| 0)?,
            FCHMOD => self.file(first)?.set_permissions(Permissions::from_mode(second)).map(|()| 0)?,
            FCHOWN => fchown(self.file(first)?, Some(second), Some(third)).map(|()| 0)?,
            UTIME => {
                let time = |seconds: u32| SystemTime::UNIX_EPOCH + Duration::from_secs(seconds.into());
                let times = FileTimes::new().set_accessed(time(second)).set_modified(time(third));
                File::open(path(first)?)?.set_times(times).map(|()| 0)?
            }
            STAT => describe(&fs::metadata(path(first)?)?, second, memory)?,
            LSTAT => describe(&fs::symlink_metadata(path(first)?)?, second, memory)?,
            FSTAT => describe(&self.file(first)?.metadata()?, second, memory)?,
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
        Ok(self.add(file))
    }

    /// Gives the file the lowest descriptor that is free.
    fn add(&mut self, file: File) -> u32 {
        let descriptor = self.files.iter().position(Option::is_none).unwrap_or(self.files.len());
        if descriptor == self.files.len() {
            self.files.push(None);
        }
        self.files[descriptor] = Some(file);
        descriptor as u32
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

/// Fills in the C library's `struct stat` at `address`.
fn describe(file: &Metadata, address: u32, memory: &mut Memory) -> io::Result<u32> {
    let size = i32::try_from(file.size()).map_err(|_| failure(libc::EOVERFLOW))?;
    let identity = [file.dev() as u32, file.ino() as u32, file.mode(), file.nlink() as u32];
    let times = [file.atime(), file.mtime(), file.ctime()].map(|seconds| seconds as u32);
    let fields = identity.into_iter().chain([file.uid(), file.gid(), size as u32]).chain(times);
    let bytes: Vec<u8> = fields.flat_map(u32::to_le_bytes).collect();
    memory
        .writable(address, bytes.len() as u32)
        .ok_or_else(|| failure(libc::EFAULT))?
        .copy_from_slice(&bytes);
    Ok(0)
}

fn failure(code: i32) -> io::Error {
    io::Error::from_raw_os_error(code)
}
