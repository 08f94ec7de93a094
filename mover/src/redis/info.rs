//! The reply to `INFO`.

pub struct Info(String);

impl Info {
    pub fn new(reply: String) -> Self {
        Self(reply)
    }

    fn fields(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.lines().filter_map(|line| line.split_once(':'))
    }

    /// Empty if the server has no such field.
    pub fn text(&self, name: &str) -> &str {
        let field = self.fields().find(|&(found, _)| found == name);
        field.map_or("", |(_, value)| value)
    }

    /// Zero if the server has no such field.
    pub fn number(&self, name: &str) -> u64 {
        self.text(name).parse().unwrap_or(0)
    }

    /// The numbers of the databases that hold a key, but for `own`.
    pub fn other_databases(&self, own: i64) -> Vec<String> {
        let numbers = (self.fields()).filter_map(|(name, _)| name.strip_prefix("db")?.parse().ok());
        let others = numbers.filter(|&number: &i64| number != own);
        others.map(|number| number.to_string()).collect()
    }

    pub fn is_full(&self) -> bool {
        let used = self.number("used_memory");
        let counted = used.saturating_sub(self.number("mem_not_counted_for_evict"));
        (1..counted).contains(&self.number("maxmemory"))
    }

    /// Valkey also gives the version of Redis that it began from.
    pub fn product(&self) -> String {
        match self.text("valkey_version") {
            "" => format!("Redis {}", self.text("redis_version")),
            version => format!("Valkey {version}"),
        }
    }
}
