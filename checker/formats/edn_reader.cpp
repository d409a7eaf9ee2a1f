#include <slotcheck/checker/formats/jepsen_events.hpp>
#include <slotcheck/checker/formats/map_splitter.hpp>
#include <slotcheck/checker/formats/readers.hpp>

namespace slotcheck {

void read_edn(TextInput& input, History& history) {
  JepsenEvents events(history);
  MapSplitter splitter(input, MapSplitter::Syntax::edn);
  while (const std::optional<MapSplitter::Map> map = splitter.next()) {
    events.add_map(EdnParser(map->text, map->line).next().value_or(EdnForm{}).items, map->line);
  }
  events.finish();
}

}  // namespace slotcheck
