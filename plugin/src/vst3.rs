//! The VST3 module's entry points.
//!
//! They stand in for the framework's, to change one thing. VST3 carries MIDI controllers as 2,080
//! hidden parameters, and pedalboard skips those only if their titles start with "MIDI CC".
//! Under the framework's titles it probes each one, and takes half a minute to load the plugin.

#![allow(non_snake_case)]

use std::ffi::c_void;
use std::sync::OnceLock;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    IEditController, IEditControllerVtbl, ParameterInfo,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    FIDString, FUnknown, IPluginFactory, IPluginFactory2, IPluginFactory2Trait, IPluginFactory3,
    IPluginFactory3Trait, IPluginFactoryTrait, PClassInfo, PClassInfo2, PClassInfoW, PFactoryInfo,
    kInvalidArgument, kNoInterface, kResultOk, tresult,
};
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};
use nice_plug::wrapper::vst3::{PluginInfo, Wrapper};

use crate::Brasa;

/// The framework's table of methods, and a copy with `parameter_info` in it.
static TABLES: OnceLock<[IEditControllerVtbl; 2]> = OnceLock::new();

unsafe extern "system" fn parameter_info(
    this: *mut IEditController,
    index: i32,
    info: *mut ParameterInfo,
) -> tresult {
    let Some([original, _]) = TABLES.get() else { return kInvalidArgument };
    // SAFETY: these are the host's arguments for this very method.
    let result = unsafe { (original.getParameterInfo)(this, index, info) };
    // SAFETY: the host lends `info` for the call.
    if let (true, Some(info)) = (result == kResultOk, unsafe { info.as_mut() }) {
        let title = String::from_utf16_lossy(&info.title);
        if let Some(rest) = title.strip_prefix("MIDI Ch. ") {
            let title = format!("MIDI CC {}", rest.replacen(" CC ", " ", 1).replacen(' ', "|", 1));
            info.title.iter_mut().zip(title.encode_utf16()).for_each(|(to, from)| *to = from);
            info.shortTitle = info.title;
        }
    }
    result
}

struct Factory(PluginInfo);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Answers a question about the class at `index`; there is only one.
///
/// # Safety
/// `place` is null or may be written.
unsafe fn answer<T>(index: i32, place: *mut T, value: T) -> tresult {
    if index != 0 || place.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: by the contract above.
    unsafe { place.write(value) };
    kResultOk
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, place: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(0, place, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, place: *mut PClassInfo) -> tresult {
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(index, place, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        place: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: an id is 16 bytes.
        let class = unsafe { class.cast::<[u8; 16]>().as_ref() };
        if class != Some(self.0.cid) || interface.is_null() || place.is_null() {
            return kInvalidArgument;
        }
        let instance = ComWrapper::new(Wrapper::<Brasa>::new());
        let Some(controller) = instance.as_com_ref::<IEditController>().map(|it| it.as_ptr())
        else {
            return kNoInterface;
        };
        // SAFETY: the host has not seen this instance yet, all instances start with the same table,
        // and the copy lives as long as the module.
        unsafe {
            let original = *(*controller).vtbl;
            let changed = IEditControllerVtbl { getParameterInfo: parameter_info, ..original };
            (*controller).vtbl = &TABLES.get_or_init(|| [original, changed])[1];
            (original.base.base.queryInterface)(controller.cast(), interface.cast(), place)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, place: *mut PClassInfo2) -> tresult {
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(index, place, self.0.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, place: *mut PClassInfoW) -> tresult {
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(index, place, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    let factory = ComWrapper::new(Factory(PluginInfo::for_plugin::<Brasa>()));
    factory.to_com_ptr().map_or(std::ptr::null_mut(), |it| it.into_raw())
}

#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(windows, unsafe(export_name = "InitDll"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleEntry"))]
extern "system" fn enter(#[cfg(not(windows))] _module: *mut c_void) -> bool {
    nice_plug::wrapper::setup_logger::<Brasa>();
    true
}

#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleExit"))]
extern "system" fn leave() -> bool {
    true
}
