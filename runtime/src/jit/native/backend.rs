//! Cranelift: its settings, and compiling one body.

use std::sync::Arc;

use cranelift_codegen::Context;
use cranelift_codegen::ir::Signature;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

use super::helpers::Layout;
use super::job::Job;
use super::memory::{Arena, Provider};
use super::writer::{Stubs, Writer, body_signature, host_signature};
use super::{stubs, translate};
use crate::jit::compiler::{Compiled, SentStep, Trampoline};
use crate::platform::clock::Instant;
use crate::platform::code;

pub(super) struct Backend {
    module: JITModule,
    arena: Arc<Arena>,
    context: Context,
    scratch: FunctionBuilderContext,
    layout: Layout,
    stubs: Stubs,
    trampoline: FuncId,
    /// The functions not yet reported in a `Compiled`: each one's name if it is a stub, and its size.
    untold: Vec<(Option<&'static str>, FuncId, usize)>,
    keeps_text: bool,
}

fn host_processor() -> Option<OwnedTargetIsa> {
    if !cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
        return None;
    }
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", "speed"),
        // Tail calls need it on x86-64.
        ("preserve_frame_pointers", "true"),
        // The pinned register holds the fuel.
        ("enable_pinned_reg", "true"),
        ("unwind_info", "false"),
        // What `JITBuilder` asks for: nothing outside the arena is within reach of a short call.
        ("use_colocated_libcalls", "false"),
        ("is_pic", "false"),
        ("enable_probestack", if code::PROBES_STACK { "true" } else { "false" }),
        ("probestack_strategy", "inline"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
    ] {
        flags.set(name, value).ok()?;
    }
    cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()
}

impl Backend {
    /// `None` where native code cannot run.
    pub(super) fn new(layout: Layout, arena: Arc<Arena>) -> Option<Backend> {
        let mut builder = JITBuilder::with_isa(host_processor()?, default_libcall_names());
        builder.memory_provider(Box::new(Provider::new(arena.clone())));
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
        let mut backend = Backend {
            module,
            arena,
            context,
            scratch,
            layout,
            stubs,
            trampoline,
            untold: Vec::new(),
            keeps_text: false,
        };
        backend.define(Some("forcing a thunk"), stubs.force, on_value.clone(), stubs::force)?;
        backend.define(Some("updating a thunk"), stubs.finish, on_value, stubs::finish)?;
        backend.define(Some("polling"), stubs.poll, on_nothing, stubs::poll)?;
        backend.define(Some("entering native code"), trampoline, host, stubs::trampoline)?;
        Some(backend)
    }

    /// Returns the offsets at which the code of steps begins, if it is to be sampled.
    fn define(
        &mut self,
        stub: Option<&'static str>,
        function: FuncId,
        signature: Signature,
        write: impl FnOnce(&mut Writer),
    ) -> Option<Vec<(usize, SentStep)>> {
        let module = &mut self.module;
        module.clear_context(&mut self.context);
        self.context.set_disasm(self.keeps_text);
        self.context.func.signature = signature;
        let builder = FunctionBuilder::new(&mut self.context.func, &mut self.scratch);
        let mut writer = Writer::new(builder, module, self.layout, self.stubs);
        write(&mut writer);
        let steps = writer.steps.take().unwrap_or_default();
        writer.finish();
        code::while_writing(|| {
            let result = module.define_function(function, &mut self.context);
            debug_assert!(
                !matches!(result, Err(cranelift_module::ModuleError::Compilation(_))),
                "{result:?}"
            );
            result.ok()
        })?;
        let code = self.context.compiled_code()?;
        self.untold.push((stub, function, code.code_buffer().len()));
        let stretches = code.buffer.get_srclocs_sorted().iter();
        Some(Vec::from_iter(stretches.filter_map(|stretch| {
            Some((stretch.start as usize, *steps.get(stretch.loc.bits() as usize)?))
        })))
    }

    /// The machine instructions of the job's body, as Cranelift prints them.
    pub(super) fn disassemble(mut self, job: &Job) -> Option<String> {
        self.keeps_text = true;
        self.compile(job)?;
        self.context.take_compiled_code()?.vcode
    }

    /// Do not call again after a failure: pages that earlier code needs may not be executable.
    pub(super) fn compile(&mut self, job: &Job) -> Option<Compiled> {
        let (entrance, before, began) = (job.entrance, self.arena.finished_bytes(), Instant::now());
        let registers = entrance.after.map_or(1 + job.body().clause.signature.parameters(), |_| 0);
        let signature = body_signature(registers);
        let function = self.module.declare_anonymous_function(&signature).ok()?;
        let steps = self
            .define(None, function, signature, |writer| translate::body(writer, job, function))?;
        code::while_writing(|| self.module.finalize_definitions().ok())?;
        let trampoline = self.module.get_finalized_function(self.trampoline);
        // SAFETY: `stubs::trampoline` was written with this signature.
        let trampoline = unsafe { std::mem::transmute::<*const u8, Trampoline>(trampoline) };
        let address = self.module.get_finalized_function(function) as usize;
        let functions = self.untold.drain(..).map(|(stub, function, bytes)| {
            let start = self.module.get_finalized_function(function) as usize;
            (stub, start..start + bytes)
        });
        Some(Compiled {
            functions: functions.collect(),
            steps: steps.into_iter().map(|(offset, step)| (address + offset, step)).collect(),
            entrance,
            address,
            trampoline,
            bytes: self.arena.finished_bytes() - before,
            time: began.elapsed(),
        })
    }
}
