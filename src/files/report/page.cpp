#include "files/report/page.hpp"

#include <string>

#include "core/atomic_file.hpp"

// The assembler copies the files in; as literals they would take the compiler minutes.
#define INCLUDE(file) ".incbin \"" file "\"\n"
#define EMBED(name, content)                                                             \
  asm(".pushsection .rodata\n.global " #name "\n.hidden " #name "\n" #name ":\n" content \
      ".byte 0\n.popsection");                                                           \
  extern "C" __attribute__((visibility("hidden"))) const char name[]  // NOLINT(*-parentheses)

EMBED(ninefold_report_page, INCLUDE(NINEFOLD_WEB "page.html"));
EMBED(ninefold_report_plotly, INCLUDE(NINEFOLD_WEB "before_plotly.js") INCLUDE(NINEFOLD_PLOTLY_JS));
// clang-format off
EMBED(ninefold_report_script, INCLUDE(NINEFOLD_WEB "common.js")
                              INCLUDE(NINEFOLD_WEB "run.js")
                              INCLUDE(NINEFOLD_WEB "network.js")
                              INCLUDE(NINEFOLD_WEB "aperture.js")
                              INCLUDE(NINEFOLD_WEB "patterns.js")
                              INCLUDE(NINEFOLD_WEB "scans.js")
                              INCLUDE(NINEFOLD_WEB "cell.js")
                              INCLUDE(NINEFOLD_WEB "twin.js")
                              INCLUDE(NINEFOLD_WEB "array.js")
                              INCLUDE(NINEFOLD_WEB "beam.js")
                              INCLUDE(NINEFOLD_WEB "near.js")
                              INCLUDE(NINEFOLD_WEB "mesh.js")
                              INCLUDE(NINEFOLD_WEB "start.js"));
// clang-format on
EMBED(ninefold_overlay_page, INCLUDE(NINEFOLD_WEB "tuning.html"));
EMBED(ninefold_overlay_script, INCLUDE(NINEFOLD_WEB "tuning.js"));

namespace ninefold {
namespace {

/// JSON has a `<` only within strings. Escaped, none can end the element or open a comment.
void write_json(AtomicFile& page, const std::string& id, std::string_view json) {
  page.write(R"(<script type="application/json" id=")" + id + R"(">)");
  for (std::size_t at = json.find('<'); at != std::string_view::npos; at = json.find('<')) {
    page.write(json.substr(0, at));
    page.write("\\u003c");
    json.remove_prefix(at + 1);
  }
  page.write(json);
  page.write("</script>\n");
}

void finish(AtomicFile& page, const char* own_script) {
  for (const char* script : {ninefold_report_plotly, own_script}) {
    page.write("<script>\n");
    page.write(script);
    page.write("\n</script>\n");
  }
  page.write("</body>\n</html>\n");
  page.commit();
}

}  // namespace

void write_overlay_page(const std::filesystem::path& file, std::string_view trials) {
  AtomicFile page(file);
  page.write(ninefold_overlay_page);
  write_json(page, "trial-data", trials);
  finish(page, ninefold_overlay_script);
}

void write_report_page(const std::filesystem::path& file, std::string_view plots,
                       std::string_view summary) {
  AtomicFile page(file);
  page.write(ninefold_report_page);
  write_json(page, "summary-data", summary);
  write_json(page, "plot-data", plots);
  finish(page, ninefold_report_script);
}

}  // namespace ninefold
