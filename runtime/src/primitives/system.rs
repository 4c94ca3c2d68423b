//! The system interface (R7RS 6.14): files, the process and clocks.

use std::env;
use std::path::{MAIN_SEPARATOR, Path};

use super::{Acts, Model, Primitive, Stores};
use crate::context::Context;
use crate::context::port::file_fault;
use crate::fault::{Fault, FaultKind, Outcome};
use crate::heap::Value;
use crate::platform::{clock, files, process};

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::new("file-exists?", 1, file_exists),
    Primitive::new("delete-file", 1, delete_file).acting(Acts::OUTSIDE.union(Acts::WRITES_FILES)),
    Primitive::new("%with-slashes", 1, with_slashes).reads(Stores::STRINGS),
    Primitive::new("%absolute-path?", 1, is_absolute).reads(Stores::STRINGS),
    Primitive::new("command-line", 0, command_line).pure(),
    Primitive::new("emergency-exit", 0, exit).up_to(1).acting(Acts::OUTSIDE),
    Primitive::new("get-environment-variable", 1, environment_variable),
    Primitive::new("get-environment-variables", 0, environment_variables),
    Primitive::new("current-second", 0, current_second).modelled(Model::ReadClock),
    Primitive::new("current-jiffy", 0, microseconds).modelled(Model::ReadClock),
    Primitive::new("jiffies-per-second", 0, |_, _| Ok(Value::fixnum(1_000_000))).pure(),
    Primitive::new("runtime", 0, microseconds).modelled(Model::ReadClock),
];

fn file_exists(context: &mut Context, operands: &[Value]) -> Outcome {
    Ok(Value::boolean(files::exists(context.text(operands[0])?.as_ref())))
}

fn delete_file(context: &mut Context, operands: &[Value]) -> Outcome {
    files::remove(context.text(operands[0])?.as_ref())
        .map_err(|error| file_fault(&error, operands))?;
    Ok(Value::UNSPECIFIED)
}

/// Every system understands a path that has `/` between its parts.
fn with_slashes(context: &mut Context, operands: &[Value]) -> Outcome {
    let path = context.text(operands[0])?.replace(MAIN_SEPARATOR, "/");
    context.make_text(&path)
}

fn is_absolute(context: &mut Context, operands: &[Value]) -> Outcome {
    Ok(Value::boolean(Path::new(&context.text(operands[0])?).has_root()))
}

fn command_line(context: &mut Context, _: &[Value]) -> Outcome {
    let Context { heap, command_line, .. } = context;
    let words: Outcome<Vec<_>> = command_line.iter().map(|word| heap.make_string(word)).collect();
    Ok(heap.make_list(&words?))
}

/// An integer is cut to a byte, as the system would cut it. Of other values, only `#f` fails.
fn exit(_: &mut Context, operands: &[Value]) -> Outcome {
    let reason = operands.first().copied().unwrap_or(Value::TRUE);
    let status = reason.as_fixnum().map_or(u8::from(!reason.is_true()), |status| status as u8);
    Err(Fault::new(FaultKind::Exit(status), "", &[]))
}

fn environment_variable(context: &mut Context, operands: &[Value]) -> Outcome {
    match env::var_os(context.text(operands[0])?) {
        Some(setting) => context.heap.make_string(&setting.to_string_lossy()),
        None => Ok(Value::FALSE),
    }
}

fn environment_variables(context: &mut Context, _: &[Value]) -> Outcome {
    let mut associations = Vec::new();
    for (name, setting) in process::environment() {
        let name = context.heap.make_string(&name.to_string_lossy())?;
        let setting = context.heap.make_string(&setting.to_string_lossy())?;
        associations.push(context.heap.cons(name, setting));
    }
    Ok(context.heap.make_list(&associations))
}

fn current_second(context: &mut Context, _: &[Value]) -> Outcome {
    Ok(context.heap.make_float(clock::since_epoch().as_secs_f64()))
}

/// Since the start, as SICP 1.2.6 describes `runtime`.
fn microseconds(context: &mut Context, _: &[Value]) -> Outcome {
    Ok(Value::fixnum(context.started.elapsed().as_micros() as i64))
}
