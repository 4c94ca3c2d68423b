//! Delaying, speculations and fences, in line; see "Note: the rules of speculation".

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData};

use super::registers::KnownType;
use super::translate::Translator;
use super::writer::{WORD, Word};
use crate::code::Fence;
use crate::code::program::{Eagerness, Entry};
use crate::heap::value::FIXNUM_SHIFT;
use crate::heap::{Header, Kind, Site, Value};
use crate::speculate::rules::{DESCRIPTOR, FRAME_SLOTS, Plan, SpeculationFrame};

impl Translator<'_, '_> {
    pub(super) fn delay(&mut self, kind: Kind, site: Site) {
        let thunk = self.allocate_operands(kind, site);
        self.writer.count(|counters| counters.created);
        let helper = match self.job.plans[self.step.index as usize] {
            Plan::Delay => return self.finish_with(thunk, KnownType::Unknown),
            Plan::Force => None,
            Plan::FollowThrough(helper) => Some(helper),
        };
        let entry = self.writer.layout.entries + (site.index() * size_of::<Entry>()) as i64;
        let (is_open, speculation) =
            (self.byte(entry + offset_of!(Entry, is_open) as i64), self.writer.block());
        let may_try = match helper {
            Some(_) => {
                let is_following = self.byte(self.writer.layout.following);
                self.writer.ins().band_not(is_open, is_following)
            }
            None => is_open,
        };
        self.writer.refuse(may_try, speculation);
        self.finish_with(thunk, KnownType::Unknown);

        self.start_path(speculation);
        self.wait();
        self.begin_speculation(site, entry, thunk);
        let (tried, header) = match helper {
            Some(helper) => self.begin_following(helper, thunk),
            None => (thunk, Header::new(kind, self.words.len() + 1, site)),
        };
        let header = self.writer.value(header.word());
        let value = self.evaluate(tried, header);
        self.end_speculation(entry);
        if helper.is_some() {
            self.writer.set_byte(self.writer.layout.following, false);
        }
        self.reopen_frame(self.step.size_across);
        self.finish_with(value, KnownType::Unknown);
    }

    fn begin_speculation(&mut self, site: Site, entry: i64, thunk: Word) {
        self.writer.set_byte(entry + offset_of!(Entry, is_open) as i64, false);
        self.writer.increase(self.writer.layout.speculations, 1);
        let ticks = self.writer.read(self.writer.layout.ticks);
        let began = self.writer.ins().ishl_imm_u(ticks, i64::from(FIXNUM_SHIFT));
        let site = self.writer.value(Value::fixnum(site.index() as i64));
        self.writer.push_frame(&SpeculationFrame { site, began, thunk }.slots(), DESCRIPTOR);
    }

    /// A thunk of `site`, which follows `thunk` through.
    fn begin_following(&mut self, site: Site, thunk: Word) -> (Word, Header) {
        self.writer.set_byte(self.writer.layout.following, true);
        self.writer.count(|counters| counters.created);
        let header = Header::new(Kind::Thunk, 2, site);
        (self.writer.allocate(header, &[thunk]), header)
    }

    fn end_speculation(&mut self, entry: i64) {
        self.writer.move_stack(-1 - FRAME_SLOTS as i64);
        let eagerness = self.byte(entry + offset_of!(Entry, eagerness) as i64);
        let is_eager = self.writer.compare(IntCC::NotEqual, eagerness, Eagerness::Lazy as i64);
        self.writer.write(entry + offset_of!(Entry, is_open) as i64, is_eager);
        self.writer.increase(self.writer.layout.speculations, -1);
        self.writer.increase(self.writer.layout.run_ahead, 1);
    }

    /// `has_subject` says whether the first operand is the node that would be touched.
    pub(super) fn fence(&mut self, fence: Fence, has_subject: bool) {
        let next = self.step.index + 1;
        if !self.job.has_fences {
            return self.go_to(fence.fallback.unwrap_or(next));
        }
        let refused = match fence.fallback {
            Some(label) => self.edge(label),
            None => self.side_exit(),
        };
        let passed = self.edge(next);
        if fence.fallback.is_none() {
            let speculations = self.writer.read(self.writer.layout.speculations);
            self.writer.require(speculations, passed);
        }
        let is_lifted = self.byte(self.writer.layout.lifted + fence.obstacle.index() as i64 * WORD);
        if !has_subject {
            return self.writer.branch(is_lifted, passed, refused);
        }
        self.writer.refuse(is_lifted, passed);
        let is_node = self.writer.has_bits(self.words[0], 1, 1);
        self.writer.require(is_node, refused);
        let node = self.untagged(self.words[0]);
        let header = self.writer.load(node, 0);
        let (entry, offset) = (self.writer.entry(header), offset_of!(Entry, unchanging) as i32);
        let unchanging = self.writer.ins().uload8(I64, MemFlagsData::trusted(), entry, offset);
        let needs = u64::from(fence.needs.bits());
        let is_enough = self.writer.has_bits(unchanging, needs, needs);
        self.writer.branch(is_enough, passed, refused);
    }

    fn byte(&mut self, address: i64) -> Word {
        let address = self.writer.number(address);
        self.writer.ins().uload8(I64, MemFlagsData::trusted(), address, 0)
    }
}
