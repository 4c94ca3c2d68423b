//! How much memory this process may use.

use std::path::{Path, PathBuf};

use super::memory::page_size;

/// The least of the machine's memory, the limits of the process's control groups and its limit on
/// data, in bytes. `None` if the system tells of none.
pub fn usable_memory() -> Option<usize> {
    let read = |path: &Path| std::fs::read_to_string(path).ok();
    let groups = cfg!(target_os = "linux").then(|| control_group_limit(read)).flatten();
    [machine_memory(), groups, data_limit()].into_iter().flatten().min()
}

/// The physical memory. `_SC_PHYS_PAGES` is not in POSIX, but Linux and macOS both have it.
fn machine_memory() -> Option<usize> {
    // SAFETY: it only asks.
    let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
    usize::try_from(pages).ok()?.checked_mul(page_size())
}

/// `ulimit -d`, which counts every page that has been committed.
pub fn data_limit() -> Option<usize> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: it writes only to `limit`.
    let is_known = unsafe { libc::getrlimit(libc::RLIMIT_DATA, &mut limit) } == 0;
    usize::try_from(limit.rlim_cur).ok().filter(|_| is_known)
}

/// A group's limit binds the groups inside it, so every group up to the root is asked. In a
/// container the root of the mounted tree is the container's own group, whatever path is listed.
fn control_group_limit(read: impl Fn(&Path) -> Option<String>) -> Option<usize> {
    let memberships = read(Path::new("/proc/self/cgroup"))?;
    let files = memberships.lines().flat_map(limit_files);
    files.filter_map(|file| read(&file)?.trim().parse().ok()).min()
}

/// `membership` is a line `number:controllers:path`. Version 2 lists no controllers.
fn limit_files(membership: &str) -> Vec<PathBuf> {
    let (mount, file, path) = match membership.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", path] => ("/sys/fs/cgroup", "memory.max", path),
        [_, controllers, path] if controllers.split(',').any(|each| each == "memory") => {
            ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", path)
        }
        _ => return Vec::new(),
    };
    let groups = Path::new(path.trim_start_matches('/')).ancestors();
    groups.map(|group| Path::new(mount).join(group).join(file)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(memberships: &str, files: &[(&str, &str)]) -> Option<usize> {
        control_group_limit(|path| {
            let mut known = [("/proc/self/cgroup", memberships)].into_iter().chain(files.to_vec());
            known.find(|(name, _)| Path::new(name) == path).map(|(_, text)| text.to_string())
        })
    }

    #[test]
    fn the_least_of_nested_groups_counts() {
        let files = [
            ("/sys/fs/cgroup/a/b/c/memory.max", "max\n"),
            ("/sys/fs/cgroup/a/b/memory.max", "900\n"),
            ("/sys/fs/cgroup/a/memory.max", "700\n"),
            ("/sys/fs/cgroup/other/memory.max", "5\n"),
        ];
        assert_eq!(limit("0::/a/b/c\n", &files), Some(700));
        assert_eq!(limit("0::/\n", &files), None);
    }

    #[test]
    fn version_one_is_read_through_a_container_s_own_mount() {
        let files = [("/sys/fs/cgroup/memory/memory.limit_in_bytes", "4096\n")];
        assert_eq!(limit("5:cpu:/x\n4:blkio,memory:/docker/abc\n0::/\n", &files), Some(4096));
        assert_eq!(limit("5:cpu:/x\n", &files), None);
    }
}
