#include <slotcheck/checker/formats/jepsen_events.hpp>
#include <slotcheck/checker/formats/map_splitter.hpp>
#include <slotcheck/checker/formats/readers.hpp>
#include <slotcheck/checker/formats/words.hpp>

namespace slotcheck {

void read_edn(TextInput& input, History& history) {
  JepsenEvents events(history);
  MapSplitter splitter(input, MapSplitter::Syntax::edn);
  while (const std::optional<MapSplitter::Map> map = splitter.next()) {
    const std::vector<EdnForm> items = EdnParser(map->text, map->line).next().value_or(EdnForm{}).items;
    if (items.size() % 2 != 0) throw HistoryError(map->line, "a key of the map has no value");
    const auto find = [&](std::string_view key) {
      const EdnForm* found = nullptr;
      for (std::size_t at = 0; at < items.size(); at += 2) {
        if (!spells(items[at].text, key)) continue;
        if (found != nullptr) throw HistoryError(map->line, std::string(key) + " is given twice");
        found = &items[at + 1];
      }
      return found;
    };
    events.add({map->line, find(":process"), find(":type"), find(":f"), find(":value"), find(":key")});
  }
  events.finish();
}

}  // namespace slotcheck
