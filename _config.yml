# Jupyter Book settings. `orsa build` adds the title and writes the pages and their table of contents.
title: ORSA
author: ""
copyright: ""
only_build_toc_files: true

execute:
  # papermill has already run the notebooks.
  execute_notebooks: "off"

parse:
  # No linkify or substitution: a company's text must stay text.
  myst_enable_extensions: [dollarmath]

sphinx:
  config:
    # Fewer than Jupyter Book's default: the book uses none of the others, and one of them calls an outside service.
    extensions: [myst_nb, jupyter_book, sphinx_comments, sphinx_external_toc, sphinx_book_theme]
    language: en
    smartquotes: false
    html_copy_source: false
    html_use_index: false
    html_show_copyright: false
    myst_dmath_double_inline: true
    # Copied from sphinx-mathjax-offline, so that the book reads without a network.
    mathjax_path: mathjax/tex-chtml.js
    mathjax3_config:
      options:
        enableMenu: false
    html_context:
      default_mode: light
    html_theme_options:
      home_page_in_toc: true
      navbar_persistent: []
      use_download_button: false
      footer_content_items: []
      search_bar_text: Search the report
