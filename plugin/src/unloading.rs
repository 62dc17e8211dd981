//! Keeping this library in memory for a thread that outlives its plugin.
//!
//! A host may unload the library as soon as its last plugin is gone. A thread that then came back
//! from a system call would run code that is no longer there, and crash the host.

use std::ffi::c_void;

/// From now on the library stays until the process ends. In a program of its own it does anyway.
pub fn keep_library_loaded() {
    pin_module_at(keep_library_loaded as *const c_void);
}

#[cfg(unix)]
fn pin_module_at(address: *const c_void) {
    // SAFETY: `Dl_info` is only pointers, and the name that `dladdr` gives lives as long as its
    // module. `RTLD_NOLOAD` runs no code: it takes one more reference, which is never given back.
    unsafe {
        let mut module: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(address, &mut module) != 0 {
            let flags = libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE;
            libc::dlopen(module.dli_fname, flags);
        }
    }
}

#[cfg(windows)]
fn pin_module_at(address: *const c_void) {
    use windows_sys::Win32::System::LibraryLoader::{
        GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_PIN, GetModuleHandleExW,
    };
    let flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN;
    let mut module = std::ptr::null_mut();
    // SAFETY: with these flags the "name" is an address, which is never read.
    unsafe { GetModuleHandleExW(flags, address.cast(), &mut module) };
}

#[cfg(all(test, target_os = "linux", target_env = "gnu"))]
mod tests {
    /// A small part of glibc that nothing else here loads stands in for the plugin.
    #[test]
    fn a_pinned_library_outlasts_its_unloading_and_no_other_does() {
        let outlasts_unloading = |is_pinned: bool| {
            let name = c"libBrokenLocale.so.1".as_ptr();
            // SAFETY: the library runs no code of its own, and its function is never called.
            unsafe {
                let library = libc::dlopen(name, libc::RTLD_LAZY);
                assert!(!library.is_null());
                if is_pinned {
                    super::pin_module_at(libc::dlsym(library, c"__ctype_get_mb_cur_max".as_ptr()));
                }
                libc::dlclose(library);
                !libc::dlopen(name, libc::RTLD_LAZY | libc::RTLD_NOLOAD).is_null()
            }
        };
        assert!(!outlasts_unloading(false));
        assert!(outlasts_unloading(true));
    }
}
