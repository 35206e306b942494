"""Full references for the papers that models and methods cite by author and year."""

_REFERENCES = {
    "Allesina & Tang 2012": "Allesina, S. & Tang, S. (2012). Stability criteria for complex "
    "ecosystems. *Nature* 483, 205–208.",
    "Brose et al. 2006": "Brose, U., Williams, R. J. & Martinez, N. D. (2006). Allometric scaling "
    "enhances stability in complex food webs. *Ecology Letters* 9, 1228–1236.",
    "Bunin 2017": "Bunin, G. (2017). Ecological communities with Lotka-Volterra dynamics. "
    "*Physical Review E* 95, 042414.",
    "Fowler 2009": "Fowler, M. S. (2009). Increasing community size and connectance can increase "
    "stability in competitive communities. *Journal of Theoretical Biology* 258, 179–188.",
    "Fowler et al. 2012": "Fowler, M. S., Laakso, J., Kaitala, V., Ruokolainen, L. & Ranta, E. "
    "(2012). Species dynamics alter community diversity–biomass stability relationships. "
    "*Ecology Letters* 15, 1387–1396.",
    "Hastings & Powell 1991": "Hastings, A. & Powell, T. (1991). Chaos in a three-species food "
    "chain. *Ecology* 72, 896–903.",
    "MacArthur 1970": "MacArthur, R. (1970). Species packing and competitive equilibrium for many "
    "species. *Theoretical Population Biology* 1, 1–11.",
    "May 1972": "May, R. M. (1972). Will a large complex system be stable? *Nature* 238, 413–414.",
    "Mougi & Kondoh 2016": "Mougi, A. & Kondoh, M. (2016). Food-web complexity, meta-community "
    "complexity and community stability. *Scientific Reports* 6, 24478.",
    "Qian & Akçay 2020": "Qian, J. J. & Akçay, E. (2020). The balance of interaction types "
    "determines the assembly and stability of ecological communities. *Nature Ecology & "
    "Evolution*, doi:10.1038/s41559-020-1121-x.",
    "Rosenzweig & MacArthur 1963": "Rosenzweig, M. L. & MacArthur, R. H. (1963). Graphical "
    "representation and stability conditions of predator-prey interactions. *The American "
    "Naturalist* 97, 209–223.",
    "Rozdilsky & Stone 2001": "Rozdilsky, I. D. & Stone, L. (2001). Complexity can enhance "
    "stability in competitive systems. *Ecology Letters* 4, 397–400.",
    "Wilson 1927": "Wilson, E. B. (1927). Probable inference, the law of succession, and "
    "statistical inference. *Journal of the American Statistical Association* 22, 209–212.",
    "Yodzis & Innes 1992": "Yodzis, P. & Innes, S. (1992). Body size and consumer-resource "
    "dynamics. *The American Naturalist* 139, 1151–1175.",
}


def references(citations: str) -> list[str]:
    """In Markdown, those that are known of citations such as `May 1972; Bunin 2017`."""
    cited = [each.strip().removeprefix("Our extension of ") for each in citations.split(";")]
    return [reference for key, reference in _REFERENCES.items() if key in cited]
