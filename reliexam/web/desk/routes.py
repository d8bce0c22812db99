"""The desk's pages, all under /desk/."""

from reliexam.web.desk import handwriting, match_names, outputs, overview, part_page, place_pages, script_page

DESK_PAGES = (
    overview.pages,
    part_page.pages,
    script_page.pages,
    outputs.pages,
    handwriting.pages,
    place_pages.pages,
    match_names.pages,
)
