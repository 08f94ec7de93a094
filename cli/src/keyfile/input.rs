//! The decoded input, whose start can be looked at before it is read.

use std::io::Read;

use anyhow::{Error, Result};

use super::decode::{Decoder, READ_BYTES, append};

pub struct Input<R> {
    pub decoder: Decoder<R>,
    head: Vec<u8>,
    /// How much of `head` has been read.
    taken: usize,
    has_ended: bool,
    /// The error that stopped the look ahead. It is returned once `head` has been read.
    failure: Option<Error>,
}

impl<R: Read> Input<R> {
    pub fn new(decoder: Decoder<R>) -> Self {
        Self {
            decoder,
            head: Vec::new(),
            taken: 0,
            has_ended: false,
            failure: None,
        }
    }

    /// Up to `most` of the first bytes, fewer if they are `enough`, and whether they are the whole
    /// input. Only for use before any is read.
    pub fn look_ahead(&mut self, most: usize, enough: impl Fn(&[u8]) -> bool) -> (&[u8], bool) {
        while !self.has_ended && self.head.len() < most && !enough(&self.head) {
            match self.decoder.read_into(&mut self.head) {
                Ok(more) => self.has_ended = !more,
                Err(error) => (self.has_ended, self.failure) = (true, Some(error)),
            }
        }
        let is_whole = self.has_ended && self.failure.is_none() && self.head.len() < most;
        (&self.head[..self.head.len().min(most)], is_whole)
    }

    /// Appends whatever input is ready, waiting only for its first byte. False at the end.
    pub fn read_into(&mut self, out: &mut Vec<u8>) -> Result<bool> {
        if let rest @ [_, ..] = &self.head[self.taken..] {
            let piece = &rest[..rest.len().min(READ_BYTES)];
            append(piece, out)?;
            self.taken += piece.len();
            return Ok(true);
        }
        (self.head, self.taken) = (Vec::new(), 0);
        match self.failure.take() {
            Some(error) => Err(error),
            None if self.has_ended => Ok(false),
            None => self.decoder.read_into(out),
        }
    }
}
