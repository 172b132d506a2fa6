from robinson.ordering.search._descent import Descent

class Search(Descent):
    def explore(self, work: int) -> None: ...
