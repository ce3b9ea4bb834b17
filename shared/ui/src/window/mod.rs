//! The window that hosts open. Until then there is nothing but its size.

mod app;
mod departure;
mod presence;
mod watch;

use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{
    self as nice, EditorHandle, HostMainThreadCaller, HostMethods, Modifiers, ParentWindowHandle,
    ResizeHint, SpawnedEditor, VirtualKeyCode,
};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, RepaintNotifier, create_egui_editor,
};

use periphon_dsp::service::Service;
use periphon_dsp::sync::lock;
use periphon_host::Plugin;
use periphon_host::console::{Access, Console};

use crate::{Editor, View};
use app::App;
use departure::{Awaited, Departure};
use presence::Presence;
use watch::Watch;

/// In points.
pub const SIZE: [f32; 2] = [1040.0, 660.0];
const LEAST_SIZE: [f32; 2] = [900.0, 580.0];
/// The window library's own timer cannot be stopped, so it is put off. The [`Watch`] asks for paint.
const NEVER: Duration = Duration::from_secs(3600);

pub struct Window {
    access: Arc<dyn Access>,
    view: Box<dyn Fn() -> Box<dyn View> + Send + Sync>,
    /// In the system's points. It is kept for the next opening.
    size: Arc<Mutex<egui::Vec2>>,
    /// Of the last opening.
    state: Mutex<Arc<EguiEditorState>>,
}

impl Window {
    pub fn new<P: Plugin, V: View + 'static>(
        console: Console<P>,
        view: fn(Console<P>) -> V,
    ) -> Self {
        Self {
            access: console.access(),
            view: Box::new(move || Box::new(view(console.clone()))),
            size: Arc::new(Mutex::new(SIZE.into())),
            state: EguiEditorState::from_size(LogicalSize::<f32>::from(SIZE), 1.0).into(),
        }
    }

    fn logical_size(&self) -> LogicalSize<f32> {
        <[f32; 2]>::from(*lock(&self.size)).into()
    }

    /// What the window shows, to be drawn in any egui context.
    pub fn content(&self) -> Editor {
        Editor::new(self.access.clone(), (self.view)())
    }
}

/// Asks the host for a call on its main thread, where alone it may be told of edits.
#[derive(Clone)]
struct Bell(Arc<Mutex<Box<dyn HostMainThreadCaller>>>);

impl Bell {
    fn ring_for(&self, access: &dyn Access) {
        access.has_news_for_host().then(|| self.clone().call_main_thread());
    }
}

impl HostMainThreadCaller for Bell {
    fn call_main_thread(&mut self) {
        // Some hosts call back at once, which may ring again; that call is then under way already.
        if let Ok(mut caller) = self.0.try_lock() {
            caller.call_main_thread();
        }
    }
}

impl nice::Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        waits_for_parent: bool,
        scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let spawn = || {
            periphon_host::keep_graphics_loaded();
            let (callbacks, bell) = host
                .map(|host| (host.callbacks, Bell(Arc::new(Mutex::new(host.main_thread_caller)))))
                .unzip();
            let host = callbacks.zip(bell.clone()).map(|(callbacks, bell)| HostMethods {
                callbacks,
                main_thread_caller: Box::new(bell),
            });
            let access = self.access.clone();
            let presence = Arc::new(Presence::default());
            let (watch, departure) = (Arc::new(Watch::default()), Arc::new(Departure::default()));
            let app = App {
                watch: watch.clone(),
                departure: departure.clone(),
                presence: presence.clone(),
                editor: Mutex::new(Some(self.content())),
                access: access.clone(),
                bell: bell.clone(),
                size: self.size.clone(),
                zoom: 1.0,
                is_typing: false,
            };
            let state = EguiEditorState::from_size(self.logical_size(), 1.0);
            *lock(&self.state) = state.clone();
            parent.inspect(|&parent| presence.set_parent(parent));
            let settings = EguiNiceSettings::new()
                .with_tile(access.identity().name)
                .with_resize_hint(self.resize_hint())
                .with_repaint_poll_interval(NEVER);
            let editor = create_egui_editor(state, RepaintNotifier::new(), settings, app)
                .ok_or("there is no editor")?;
            let SpawnedEditor { handle, window } =
                editor.spawn(parent, waits_for_parent, scale, context, host)?;
            let watch = Some(watch.start(access.clone(), presence.clone(), bell));
            let window = Native { inner: window, _thread: Awaited(departure) };
            Ok(SpawnedEditor { handle: Handle { inner: handle, access, presence, watch }, window })
        };
        catch_unwind(AssertUnwindSafe(spawn))
            .unwrap_or_else(|_| Err("the window could not be opened".into()))
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_logical_or_physical(
            self.logical_size().cast(),
            lock(&self.state).physical_size(),
        )
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::RESIZABLE.with_min_logical_size(LEAST_SIZE.into())
    }
}

/// An open window.
pub struct Handle {
    inner: EguiEditorHandle,
    access: Arc<dyn Access>,
    presence: Arc<Presence>,
    watch: Option<Service>,
}

/// Its fields are dropped in this order.
pub struct Native {
    inner: <EguiEditorHandle as EditorHandle>::Window,
    _thread: Awaited,
}

type Fault = <EguiEditorHandle as EditorHandle>::Error;

impl EditorHandle for Handle {
    type Window = Native;
    type Error = Fault;

    fn host_main_thread_callback(&self, window: &Native) {
        self.inner.host_main_thread_callback(&window.inner);
        self.access.tell_host();
    }

    fn run_until_closed(window: Native) -> Result<(), Fault> {
        EguiEditorHandle::run_until_closed(window.inner)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Native) -> Result<(), Fault> {
        self.presence.set_parent(parent);
        self.inner.set_parent(parent, &window.inner)
    }

    fn show(&self, window: &Native) -> Result<(), Fault> {
        self.presence.is_hidden.store(false, Relaxed);
        self.watch.iter().for_each(Service::wake);
        self.inner.show(&window.inner)
    }

    fn hide(&self, window: &Native) -> Result<(), Fault> {
        self.presence.is_hidden.store(true, Relaxed);
        self.inner.hide(&window.inner)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Native) -> Result<(), Fault> {
        self.inner.set_size(size, &window.inner)
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Native) -> Option<NativeSize<u32>> {
        self.inner.adjust_size(size, &window.inner)
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Native) -> Result<(), Fault> {
        self.inner.set_fallback_scale_factor(scale, &window.inner)
    }

    fn on_virtual_key_from_host(
        &self,
        key: VirtualKeyCode,
        is_down: bool,
        modifiers: Modifiers,
    ) -> bool {
        self.inner.on_virtual_key_from_host(key, is_down, modifiers)
    }

    // The watch sees these changes too.
    fn param_value_changed(&self, _: &str, _: f32) {}

    fn param_modulation_changed(&self, _: &str, _: f32) {}
}

impl Drop for Handle {
    /// A gesture must not stay open in the host.
    fn drop(&mut self) {
        self.watch = None;
        self.access.set_open(false);
        self.access.tell_host();
    }
}
