//! The few calls of libumockdev that the rig needs. There is no crate for it.

use std::ffi::{CStr, CString, c_char, c_int, c_long, c_ulong, c_void};
use std::path::PathBuf;
use std::sync::Mutex;
use std::{ptr, slice};

type Object = *mut c_void;

/// The public head of `UMockdevIoctlData`: a copy of some of the caller's memory.
#[repr(C)]
struct Data {
    class: Object,
    references: u32,
    private: Object,
    bytes: *mut u8,
}

#[link(name = "umockdev")]
unsafe extern "C" {
    fn umockdev_testbed_new() -> Object;
    fn umockdev_testbed_get_root_dir(testbed: Object) -> *mut c_char;
    fn umockdev_testbed_attach_ioctl(
        testbed: Object,
        node: *const c_char,
        handler: Object,
        error: Object,
    ) -> c_int;
    fn umockdev_ioctl_base_new() -> Object;
    fn umockdev_ioctl_client_get_request(client: Object) -> c_ulong;
    fn umockdev_ioctl_client_get_arg(client: Object) -> *mut Data;
    fn umockdev_ioctl_client_complete(client: Object, result: c_long, errno: c_int);
    fn umockdev_ioctl_data_resolve(
        data: *mut Data,
        offset: usize,
        len: usize,
        error: Object,
    ) -> *mut Data;
}

#[link(name = "gobject-2.0")]
unsafe extern "C" {
    fn g_object_ref(object: Object) -> Object;
    fn g_object_unref(object: Object);
    fn g_signal_connect_data(
        object: Object,
        signal: *const c_char,
        callback: extern "C" fn(Object, Object, Object) -> c_int,
        data: Object,
        destroy: Object,
        flags: c_int,
    ) -> c_ulong;
}

const I2C_RDWR: c_ulong = 0x0707;

/// `struct i2c_rdwr_ioctl_data`
#[repr(C)]
struct Transfer {
    messages: Object,
    count: u32,
}

/// `struct i2c_msg`
#[repr(C)]
struct RawMessage {
    address: u16,
    flags: u16,
    len: u16,
    buffer: Object,
}

pub struct I2cMessage<'a> {
    pub address: u16,
    pub flags: u16,
    pub bytes: &'a mut [u8],
}

/// A call on a device node. Its caller blocks until it is completed, from any thread.
pub struct Call(Object);

// SAFETY: the client is reference-counted atomically, and completing it is documented as thread-safe.
unsafe impl Send for Call {}

impl Call {
    /// The messages, if this is an `I2C_RDWR`. What is written to them reaches the caller.
    pub fn messages(&mut self) -> Option<Vec<I2cMessage<'_>>> {
        // SAFETY: `resolve` copies `len` bytes from behind the pointer at `offset`, or gives null.
        // The copies belong to the argument, which lives until the call is completed.
        unsafe {
            let resolve = |data, offset, len| {
                let copy = umockdev_ioctl_data_resolve(data, offset, len, ptr::null_mut());
                (!copy.is_null()).then(|| g_object_unref(copy.cast())).map(|()| copy)
            };
            if umockdev_ioctl_client_get_request(self.0) != I2C_RDWR {
                return Some(Vec::new());
            }
            let transfer =
                resolve(umockdev_ioctl_client_get_arg(self.0), 0, size_of::<Transfer>())?;
            let count = (*transfer).bytes.cast::<Transfer>().read_unaligned().count as usize;
            let messages = resolve(transfer, 0, count * size_of::<RawMessage>())?;
            let message = |index: usize| {
                let at = index * size_of::<RawMessage>();
                let RawMessage { address, flags, len, .. } =
                    (*messages).bytes.add(at).cast::<RawMessage>().read_unaligned();
                let buffer =
                    resolve(messages, at + std::mem::offset_of!(RawMessage, buffer), len.into())?;
                Some(I2cMessage {
                    address,
                    flags,
                    bytes: slice::from_raw_parts_mut((*buffer).bytes, len.into()),
                })
            };
            (0..count).map(message).collect()
        }
    }

    /// Returns a count to the caller, or fails with an `errno`.
    pub fn complete(self, result: Result<usize, c_int>) {
        let (result, errno) = result.map_or_else(|errno| (-1, errno), |count| (count as c_long, 0));
        // SAFETY: the call holds a reference to its client, which is given up here.
        unsafe {
            umockdev_ioctl_client_complete(self.0, result, errno);
            g_object_unref(self.0);
        }
    }
}

type Handler = Box<dyn Fn(Call) + Send>;

pub struct Testbed {
    object: Object,
    pub root: PathBuf,
}

/// A testbed sets the environment when it is made and dropped.
static ENVIRONMENT: Mutex<()> = Mutex::new(());

impl Testbed {
    pub fn new() -> Self {
        let _guard = ENVIRONMENT.lock();
        // SAFETY: neither call fails, and the string is a copy that is ours to keep.
        unsafe {
            let object = umockdev_testbed_new();
            Self {
                object,
                root: CStr::from_ptr(umockdev_testbed_get_root_dir(object))
                    .to_str()
                    .unwrap()
                    .into(),
            }
        }
    }

    /// Has `handler` take every ioctl, read and write on a node, on umockdev's own thread.
    pub fn attach(&self, node: &str, handler: impl Fn(Call) + Send + 'static) {
        extern "C" fn callback(_: Object, client: Object, handler: Object) -> c_int {
            // SAFETY: `handler` is the leaked box below, and the client is alive during the signal.
            unsafe { (*handler.cast::<Handler>())(Call(g_object_ref(client))) };
            1
        }
        let handler: Object = Box::into_raw(Box::<Handler>::new(Box::new(handler))).cast();
        let node = CString::new(node).unwrap();
        // SAFETY: the three signals have the callback's signature.
        unsafe {
            let base = umockdev_ioctl_base_new();
            for signal in [c"handle-ioctl", c"handle-read", c"handle-write"] {
                g_signal_connect_data(base, signal.as_ptr(), callback, handler, ptr::null_mut(), 0);
            }
            assert_ne!(
                umockdev_testbed_attach_ioctl(self.object, node.as_ptr(), base, ptr::null_mut()),
                0
            );
        }
    }
}

impl Drop for Testbed {
    fn drop(&mut self) {
        let _guard = ENVIRONMENT.lock();
        // SAFETY: this is the reference from `new`. Giving it up removes the folder.
        unsafe { g_object_unref(self.object) };
    }
}
