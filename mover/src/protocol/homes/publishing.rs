//! Giving the homes their records and each new document.

use shardwise::internal::ClusterDocument;

use super::Homes;
use crate::error::Result;
use crate::protocol::World;
use crate::record::Record;
use crate::store::{Store, Stored};

impl<W: World> Homes<'_, W> {
    pub fn install(&mut self, place: usize, record: Record) -> Result<()> {
        let home = &mut self.reached[place];
        let seen = home.stored.as_ref().map(|stored| &*stored.token);
        (self.mover).when_free(&mut Vec::new(), || home.store.install(seen, &record))?;
        let token = self.token.clone();
        home.stored = Some(Stored { token, record });
        Ok(())
    }

    fn rewrite(&mut self, place: usize, edit: impl Fn(&str, &Record) -> Record) -> Result<()> {
        let home = &mut self.reached[place];
        let stored = home.stored.as_mut().expect("every home is fenced by now");
        let record = edit(&home.name, &stored.record);
        if record != stored.record {
            home.store.write(&record)?;
            stored.record = record;
        }
        Ok(())
    }

    /// Has every home accept the next epoch, so that services go on if the mover dies right after
    /// the first home gets the document.
    pub fn issue(&mut self) -> Result<()> {
        let issued = self.document.epoch() + 1;
        (0..self.reached.len()).try_for_each(|place| {
            self.rewrite(place, |_, record| Record {
                issued,
                ..record.clone()
            })
        })
    }

    /// Gives the document to each home that lacks it, and then to FILE.
    pub fn publish(&mut self, document: ClusterDocument) -> Result<()> {
        // A home that is retired comes first, since no later mover will look for it. A new one
        // comes last, since a later mover learns of it only from the others.
        let mut places: Vec<usize> = (0..self.reached.len()).collect();
        places.sort_by_key(|&place| {
            let name = &self.reached[place].name;
            document.homes().position(|home| home == name)
        });
        for place in places {
            self.rewrite(place, |name, record| record.with_document(name, &document))?;
        }
        self.document = document;
        self.mover.world.replace_file(&self.document)?;
        // A home that came back without the last document would refuse every service until `init`.
        match self.document.to() {
            None => self.persist(),
            Some(_) => Ok(()),
        }
    }

    pub fn persist(&self) -> Result<()> {
        (self.mover.world).begin("Waiting for the homes to persist", None);
        (self.reached.iter()).try_for_each(|home| home.store.persist())
    }

    /// Finishes the publishing of an earlier mover.
    pub fn settle(&mut self) -> Result<()> {
        self.publish(self.document.clone())
    }

    /// Puts in force a document that takes no key from any home, and so needs no pause.
    pub fn advance(&mut self, document: ClusterDocument) -> Result<()> {
        assert_eq!(document.epoch(), self.document.epoch() + 1);
        self.issue()?;
        self.publish(document)
    }
}
