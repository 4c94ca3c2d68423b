//! How objects flow through a call of a primitive or an intrinsic.

use reduce_runtime::Kind;
use reduce_runtime::code::{Acts, Control, FastPath, Primitive, Stores};

use super::Flow;
use super::graph::{Call, Cell, DataKind, Object, Use};
use crate::program::BuiltIn;

impl Flow<'_> {
    pub(super) fn built_in(&mut self, built_in: BuiltIn, call: &Call) {
        let nothing = self.graph.cell();
        let [first, second, third] =
            [0, 1, 2].map(|position| call.operand(position).unwrap_or(nothing));
        let result = match built_in {
            BuiltIn::Primitive(primitive) => {
                self.primitive(primitive, call, [first, second, third])
            }
            BuiltIn::Cons => self.pair(call, [first, second]),
            BuiltIn::List => self.list(call, 0),
            BuiltIn::MakeRecord => self.node(call),
            BuiltIn::Force => first,
            BuiltIn::Dynamic(_) => {
                self.graph.connect(second, self.dynamic);
                self.call(third, None, vec![], None)
            }
            BuiltIn::Control(control, _) => self.control(control, [first, second]),
            _ => nothing,
        };
        self.graph.connect(result, call.result);
    }

    fn control(&mut self, control: Control, [first, second]: [Cell; 2]) -> Cell {
        match control {
            Control::Apply => {
                let (spine, elements) = (self.graph.union(&[second]), self.graph.cell());
                self.graph.watch(spine, Use::Read { half: 1, into: spine });
                self.graph.watch(spine, Use::Read { half: 0, into: elements });
                self.call(first, None, vec![], Some(elements))
            }
            Control::Capture => {
                let raw = self.graph.cell();
                let returned = self.call(first, None, vec![raw], None);
                self.graph.union(&[returned, self.thrown])
            }
            Control::Throw => {
                self.graph.connect(second, self.thrown);
                self.graph.cell()
            }
            Control::Restartable => self.call(first, None, vec![], None),
            Control::RunPromise => self.call(first, None, vec![second], None),
            Control::Handlers => self.dynamic,
            _ => self.graph.cell(),
        }
    }

    fn pair(&mut self, call: &Call, halves: [Cell; 2]) -> Cell {
        let halves = halves.map(|half| self.graph.union(&[half]));
        self.graph.holding(Object::Data { node: call.node, kind: DataKind::Pair, halves })
    }

    /// A node other than a pair, whose fields are the operands.
    fn node(&mut self, call: &Call) -> Cell {
        let fields = self.operands(call);
        self.graph.holding(Object::Data {
            node: call.node,
            kind: DataKind::Other,
            halves: [fields; 2],
        })
    }

    fn operands(&mut self, call: &Call) -> Cell {
        self.graph.union(&Vec::from_iter(call.operands.iter().copied().chain(call.more)))
    }

    fn primitive(
        &mut self,
        primitive: &Primitive,
        call: &Call,
        [first, second, third]: [Cell; 3],
    ) -> Cell {
        let (result, stores) =
            (self.graph.cell(), self.seen(call, primitive.subject.effects.writes));
        let fast_path =
            (primitive.least..=primitive.least + 2).find_map(|count| primitive.fast_path(count));
        let usage = match (primitive.allocates, fast_path) {
            (Some(Kind::Pair), _) => return self.pair(call, [first, second]),
            (Some(_), _) => return self.node(call),
            _ if primitive.gives_subject => return first,
            (_, Some(FastPath::Half(half))) => Use::Read { half: half as usize, into: result },
            (_, Some(FastPath::SetHalf(_))) => Use::Write { stores, from: second },
            (_, Some(FastPath::VectorSet)) => Use::Write { stores, from: third },
            (_, Some(fast_path)) if fast_path.selects() => Use::Read { half: 0, into: result },
            // A test, or arithmetic.
            (_, Some(fast_path)) if !fast_path.stores() => return result,
            _ => return self.general(primitive, call),
        };
        self.graph.watch(first, usage);
        result
    }

    /// It may return, or store in its subject, anything that its operands lead to, or a new node of those.
    fn general(&mut self, primitive: &Primitive, call: &Call) -> Cell {
        let effects = primitive.effects();
        let all = self.operands(call);
        (0..2).for_each(|half| self.graph.watch(all, Use::Read { half, into: all }));
        self.graph
            .add(all, Object::Data { node: call.node, kind: DataKind::Any, halves: [all; 2] });
        if effects.acts.contains(Acts::OUTSIDE) || primitive.most == Some(0) {
            self.graph.connect(self.dynamic, all);
        }
        let stores = effects.writes - Stores::PORTS;
        if let Some(subject) = call
            .operand(primitive.subject.operand)
            .filter(|_| !stores.is_empty() || primitive.settles)
        {
            self.graph.watch(subject, Use::Write { stores: self.seen(call, stores), from: all });
        }
        all
    }

    /// Those of the `stores` that `call` writes which a pending thunk could see.
    fn seen(&self, call: &Call, stores: Stores) -> Stores {
        let is_unseen = call.node.is_some_and(|node| self.privacy.is_unseen_write(node));
        if is_unseen { Stores::empty() } else { stores }
    }
}
