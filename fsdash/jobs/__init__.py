"""Long computations: started without waiting, shared between users, and run here or on workers."""

from fsdash.jobs.job import Job, Lane, Task
from fsdash.jobs.scheduler import Jobs
from fsdash.jobs.status import State, Status

__all__ = ["Job", "Jobs", "Lane", "State", "Status", "Task"]
