//! Validated devices, which tests take turns with.

use std::path::Path;
use std::sync::{Arc, Mutex};

use hlsl_lab::gpu::{Gpu, GpuDesc, validation_messages};
use hlsl_lab::source::CACHE_FOLDER;

/// Devices are slow to make, so they are passed on. Each has one user at a time, who is to blame for its leaks.
static IDLE: Mutex<Vec<Arc<Gpu>>> = Mutex::new(Vec::new());

/// Starts empty in each run.
pub fn cache_folder() -> &'static Path {
    CACHE_FOLDER.get_or_init(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("lab-cache");
        let _ = std::fs::remove_dir_all(&folder);
        folder
    })
}

/// Dropping it fails the test if validation has spoken, or anything of the device is still alive.
pub struct Device {
    pub gpu: Arc<Gpu>,
    earlier_messages: usize,
}

impl Device {
    pub fn borrow() -> Self {
        cache_folder();
        let (earlier_messages, idle) = (validation_messages().len(), IDLE.lock().unwrap().pop());
        let open = || Gpu::new(&GpuDesc { validation: true, ..GpuDesc::default() });
        Self { gpu: idle.map_or_else(open, Ok).unwrap_or_else(|error| panic!("{error}")), earlier_messages }
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            assert_eq!(validation_messages()[self.earlier_messages..], [""; 0]);
            assert_eq!((self.gpu.live_objects(), Arc::strong_count(&self.gpu)), (0, 1), "Vulkan objects are alive");
            IDLE.lock().unwrap().push(self.gpu.clone());
        }
    }
}
