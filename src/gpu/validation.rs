//! Collects what the validation layer says.

use std::ffi::c_void;
use std::io::Write;
use std::sync::Mutex;

use ash::vk;

use super::{lock, overlap};

/// A fault that repeats every frame must not fill the memory. All are still printed.
const MAX_KEPT: usize = 1000;

static MESSAGES: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// The validation warnings, errors and leaks that this process has seen so far.
#[cfg(feature = "internals")]
pub fn validation_messages() -> Vec<String> {
    lock(&MESSAGES).clone()
}

pub(super) fn report(message: String) {
    // With stderr closed there is nobody left to tell.
    let _ = writeln!(std::io::stderr(), "vulkan validation: {}", crate::source::plain(&message));
    let mut messages = lock(&MESSAGES);
    if messages.len() < MAX_KEPT {
        messages.push(message);
    }
}

pub(super) fn messenger_info() -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
    use vk::{DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Type};
    vk::DebugUtilsMessengerCreateInfoEXT::default()
        .message_severity(Severity::WARNING | Severity::ERROR)
        .message_type(Type::GENERAL | Type::VALIDATION | Type::PERFORMANCE)
        .pfn_user_callback(Some(on_message))
}

unsafe extern "system" fn on_message(
    _severity: vk::DebugUtilsMessageSeverityFlagsEXT,
    kind: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    _user: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: Vulkan passes a valid structure, whose strings are null or last for this call.
    let (id, text) = unsafe { ((*data).message_id_name_as_c_str(), (*data).message_as_c_str()) };
    let text = text.unwrap_or_default().to_string_lossy();
    // The loader and the drivers remark on hardware that is absent; the layer's own ids say "VUID" or the like.
    let is_chatter = kind == vk::DebugUtilsMessageTypeFlagsEXT::GENERAL
        && (id == Some(c"Loader Message") || !text.starts_with("Validation"));
    if !is_chatter && !overlap::is_false_alarm(&text) {
        report(text.into_owned());
    }
    vk::FALSE
}
