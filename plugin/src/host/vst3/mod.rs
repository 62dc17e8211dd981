//! The VST3 module's entry points and its factory.

#![allow(non_snake_case)]
// The SDK's enums are `u32` on some systems and `i32` on others.
#![allow(clippy::unnecessary_cast)]

mod automation;
mod buses;
mod component;
mod controller;
mod echoes;
mod held_values;
mod keys;
mod parameter_list;
mod plugin;
mod processor;
mod programs;
mod timer;
mod units;
mod view;

use std::ffi::c_void;

use brasa_formats::home::Home;
pub use component::Component;

use nice_plug::wrapper::vst3::PluginInfo;
use vst3::Steinberg::{
    FIDString, FUnknown, IPluginFactory, IPluginFactory2, IPluginFactory2Trait, IPluginFactory3,
    IPluginFactory3Trait, IPluginFactoryTrait, PClassInfo, PClassInfo2, PClassInfoW, PFactoryInfo,
    kInvalidArgument, kOutOfMemory, kResultOk, tresult,
};
use vst3::{Class, ComWrapper};

use plugin::answer;

use super::compat::Brasa;

/// There is only one class, at index 0.
struct Factory(PluginInfo);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, place: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, Some(self.0.create_factory_info())) }
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, place: *mut PClassInfo) -> tresult {
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, (index == 0).then(|| self.0.create_class_info())) }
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
        let component = Component::new(Home::usual()).map(ComWrapper::new);
        let Some(unknown) = component.and_then(|component| component.to_com_ptr::<FUnknown>())
        else {
            return kOutOfMemory;
        };
        let unknown_pointer = unknown.as_ptr();
        // SAFETY: `unknown` keeps the object alive, and the host lends the other two for the call.
        unsafe {
            ((*(*unknown_pointer).vtbl).queryInterface)(unknown_pointer, interface.cast(), place)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, place: *mut PClassInfo2) -> tresult {
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, (index == 0).then(|| self.0.create_class_info_2())) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, place: *mut PClassInfoW) -> tresult {
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, (index == 0).then(|| self.0.create_class_info_unicode())) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    let factory = ComWrapper::new(Factory(PluginInfo::for_plugin::<Brasa>()));
    factory.to_com_ptr().map_or(std::ptr::null_mut(), |factory| factory.into_raw())
}

#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(windows, unsafe(export_name = "InitDll"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleEntry"))]
extern "system" fn enter(#[cfg(not(windows))] _module: *mut c_void) -> bool {
    true
}

#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleExit"))]
extern "system" fn leave() -> bool {
    true
}
