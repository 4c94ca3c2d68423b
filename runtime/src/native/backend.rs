//! Cranelift: its settings, the memory for code, and compiling one body.

use cranelift_codegen::Context;
use cranelift_codegen::ir::Signature;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

use super::helpers::Layout;
use super::writer::{Stubs, Writer, body_signature, host_signature};
use super::{Trampoline, stubs, translate};
use crate::reducer::Label;
use crate::reducer::code::{Body, Step};

/// Addresses for all code, so that any of it can call any other. Past this the interpreter runs.
const ARENA_BYTES: usize = 256 << 20;

pub(super) struct Job {
    pub(super) body: &'static Body,
    /// The step to carry on after, with the registers in the frame. `None` is the body's own entry.
    pub(super) after: Option<&'static Step>,
    pub(super) version: u32,
    /// `Step::seen` for each step; for a `Delay`, whether its site has ever been armed.
    pub(super) seen: Vec<u8>,
    /// The procedures to put in line at calls through a variable.
    pub(super) targets: Vec<(Label, Job)>,
}

// SAFETY: the compiler's thread reads only the parts of a body that never change, and it is joined
// before any body is dropped.
unsafe impl Send for Job {}

pub(super) struct Compiled {
    pub(super) job: Job,
    pub(super) address: usize,
    pub(super) trampoline: Trampoline,
}

pub(super) struct Backend {
    /// `None` only while it is being dropped.
    module: Option<JITModule>,
    context: Context,
    scratch: FunctionBuilderContext,
    layout: Layout,
    stubs: Stubs,
    trampoline: FuncId,
}

fn host_processor() -> Option<OwnedTargetIsa> {
    if !cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
        return None;
    }
    // Some systems refuse executable memory.
    memmap2::MmapMut::map_anon(1).ok()?.make_exec().ok()?;
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", "speed"),
        // Tail calls need it on x86-64.
        ("preserve_frame_pointers", "true"),
        // It holds the fuel.
        ("enable_pinned_reg", "true"),
        ("unwind_info", "false"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
    ] {
        flags.set(name, value).ok()?;
    }
    cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()
}

impl Backend {
    /// `None` where native code cannot run.
    pub(super) fn new(layout: Layout) -> Option<Backend> {
        let mut builder = JITBuilder::with_isa(host_processor()?, default_libcall_names());
        builder.memory_provider(Box::new(ArenaMemoryProvider::new_with_size(ARENA_BYTES).ok()?));
        let mut module = JITModule::new(builder);
        let host = host_signature(module.isa().default_call_conv(), 3);
        let mut declare = |signature: &Signature| module.declare_anonymous_function(signature).ok();
        let (on_value, on_nothing) = (body_signature(1), body_signature(0));
        let stubs = Stubs {
            force: declare(&on_value)?,
            finish: declare(&on_value)?,
            poll: declare(&on_nothing)?,
        };
        let trampoline = declare(&host)?;
        let (context, scratch) = (module.make_context(), FunctionBuilderContext::new());
        let mut backend =
            Backend { module: Some(module), context, scratch, layout, stubs, trampoline };
        backend.define(stubs.force, on_value.clone(), stubs::force)?;
        backend.define(stubs.finish, on_value, stubs::finish)?;
        backend.define(stubs.poll, on_nothing, stubs::poll)?;
        backend.define(trampoline, host, stubs::trampoline)?;
        Some(backend)
    }

    fn define(
        &mut self,
        function: FuncId,
        signature: Signature,
        write: impl FnOnce(&mut Writer),
    ) -> Option<()> {
        let module = self.module.as_mut()?;
        module.clear_context(&mut self.context);
        self.context.func.signature = signature;
        let builder = FunctionBuilder::new(&mut self.context.func, &mut self.scratch);
        let mut writer = Writer::new(builder, module, self.layout, self.stubs);
        write(&mut writer);
        writer.finish();
        let result = module.define_function(function, &mut self.context);
        debug_assert!(
            !matches!(result, Err(cranelift_module::ModuleError::Compilation(_))),
            "{result:?}"
        );
        result.ok()
    }

    pub(super) fn compile(&mut self, job: Job) -> Option<Compiled> {
        let registers = job.after.map_or(1 + job.body.clause.signature.parameters(), |_| 0);
        let signature = body_signature(registers);
        let function = self.module.as_mut()?.declare_anonymous_function(&signature).ok()?;
        self.define(function, signature, |writer| translate::body(writer, &job, function))?;
        let module = self.module.as_mut()?;
        module.finalize_definitions().ok()?;
        let trampoline = module.get_finalized_function(self.trampoline);
        // SAFETY: `stubs::trampoline` was written with this signature.
        let trampoline = unsafe { std::mem::transmute::<*const u8, Trampoline>(trampoline) };
        Some(Compiled {
            job,
            address: module.get_finalized_function(function) as usize,
            trampoline,
        })
    }
}

impl Drop for Backend {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: a backend is dropped only with its machine, which runs nothing any more.
            unsafe { module.free_memory() };
        }
    }
}
