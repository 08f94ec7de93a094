// Keeps each benchmark's nanoseconds a unit, a round at a time, and gives them as JSON.
#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <iostream>
#include <map>
#include <string>
#include <vector>

class Rounds : public benchmark::ConsoleReporter {
  public:
    Rounds() : ConsoleReporter(OO_None) { SetOutputStream(&std::cerr); }

    void ReportRuns(const std::vector<Run> &runs) override {
        for (const Run &run : runs) {
            ns[run.run_name.function_name].push_back(run.GetAdjustedRealTime() / run.counters.at("units"));
        }
        ConsoleReporter::ReportRuns(runs);
    }

    double median(const std::string &name) const {
        auto sorted = ns.at(name);
        std::sort(sorted.begin(), sorted.end());
        return sorted[sorted.size() / 2];
    }

    std::string each(const std::string &name) const { return json(ns.at(name)); }

    std::string medians(const std::vector<std::string> &names) const {
        std::vector<double> values;
        for (const auto &name : names) values.push_back(median(name));
        return json(values);
    }

  private:
    std::map<std::string, std::vector<double>> ns;

    static std::string json(const std::vector<double> &values) {
        std::string text;
        for (double value : values) text += (text.empty() ? "" : ",") + std::to_string(value);
        return "[" + text + "]";
    }
};
