// Detached jobs.
#include <utility>

#include "client/jobs.h"
#include "client/python/bindings.h"
#include "client/python/messages.h"
#include "client/python/waiting.h"
#include "nanobind/stl/string.h"

namespace crossjoin::python {
namespace {

namespace nb = nanobind;

// Only text and numbers cross into Python.
nb::dict JobToDict(v1::Operation job) {
  job.clear_problem_digest();
  return ToDict(job);
}

nb::dict WaitForJob(const JobsClient& jobs, const std::string& id, const nb::object& progress) {
  Waiter waiter;
  const bool watched = !progress.is_none();
  const auto observe = [&](const v1::Operation& job) {
    if (watched && job.has_progress()) waiter.Call([&] { progress(ToDict(job.progress())); });
  };
  v1::FetchJobResponse whole =
      Unwrap(waiter.Run([&] { return jobs.Wait(id, observe, waiter.check()); }));
  if (whole.job().kind() == "kmedoids") whole.clear_legend();  // it is large, and of no use here
  whole.mutable_job()->clear_problem_digest();
  return ToDict(whole);
}

nb::dict ListPage(const JobsClient& jobs, const std::string& token) {
  v1::ListJobsRequest request;
  request.set_page_token(token);
  v1::ListJobsResponse page =
      Await([&](const StopCheck& stop) { return jobs.List(request, stop); });
  for (v1::Operation& job : *page.mutable_jobs()) job.clear_problem_digest();
  return ToDict(page);
}

}  // namespace

void BindJobs(nb::module_& module) {
  nb::class_<JobsClient>(module, "Jobs")
      .def("submit",
           [](const JobsClient& self, const nb::dict& fields) {
             auto request = FromDict<v1::SubmitJobRequest>(fields);
             return JobToDict(Await(
                 [&](const StopCheck& stop) { return self.Submit(std::move(request), stop); }));
           })
      .def("get",
           [](const JobsClient& self, const std::string& id) {
             return JobToDict(Await([&](const StopCheck& stop) { return self.Get(id, stop); }));
           })
      .def("cancel",
           [](const JobsClient& self, const std::string& id) {
             return JobToDict(Await([&](const StopCheck& stop) { return self.Cancel(id, stop); }));
           })
      .def("delete",
           [](const JobsClient& self, const std::string& id) {
             Waiter waiter;
             Raise(waiter.Run([&] { return self.Delete(id, waiter.check()); }));
           })
      .def("page", &ListPage)
      .def("wait", &WaitForJob, nb::arg("id"), nb::arg("progress").none());
}

}  // namespace crossjoin::python
