// Nav2's planner plugin. It converts, calls the rs_planner node and converts back.
// Every option, default and decision is the node's: see rs_planner/ros/nav2.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <random>
#include <string>
#include <vector>

#include "nav2_core/global_planner.hpp"
#include "pluginlib/class_list_macros.hpp"
#include "rclcpp/rclcpp.hpp"
#include "rclcpp/version.h"
#include "rs_planner/srv/plan_on_costmap.hpp"
#include "std_msgs/msg/empty.hpp"
#include "std_msgs/msg/u_int64.hpp"

// Humble has one exception for every failure, and cannot cancel a plan.
#if __has_include("nav2_core/planner_exceptions.hpp")
#include "nav2_core/planner_exceptions.hpp"
#else
#include "nav2_core/exceptions.hpp"
#define RS_PLANNER_HUMBLE
#endif

namespace rs_planner
{
namespace
{

using geometry_msgs::msg::PoseStamped;
using Clock = std::chrono::steady_clock;
using Request = srv::PlanOnCostmap::Request;
using Response = srv::PlanOnCostmap::Response;

// How long the node may give no sign of life. At work, it gives one four times a second.
constexpr std::chrono::seconds kPatience{2};
// How soon a cancel is noticed.
constexpr std::chrono::milliseconds kPoll{10};
// Cells that are compared, and sent, together: one cache line.
constexpr size_t kChunk = 64;

[[noreturn]] void fail([[maybe_unused]] uint8_t code, const std::string & message)
{
#ifndef RS_PLANNER_HUMBLE
  switch (code) {
    case Response::CANCELED:
      throw nav2_core::PlannerCancelled(message);
    case Response::INVALID_PLANNER:
      throw nav2_core::InvalidPlanner(message);
    case Response::START_OUTSIDE_MAP:
      throw nav2_core::StartOutsideMapBounds(message);
    case Response::GOAL_OUTSIDE_MAP:
      throw nav2_core::GoalOutsideMapBounds(message);
    case Response::START_OCCUPIED:
      throw nav2_core::StartOccupied(message);
    case Response::GOAL_OCCUPIED:
      throw nav2_core::GoalOccupied(message);
    case Response::TIMEOUT:
      throw nav2_core::PlannerTimedOut(message);
    case Response::NO_VALID_PATH:
      throw nav2_core::NoValidPathCouldBeFound(message);
  }
#endif
  throw nav2_core::PlannerException(message);
}

// Tells each state of a costmap as its difference from the last one told.
class CostmapChanges
{
public:
  msg::CostmapChange next(nav2_costmap_2d::Costmap2D & costmap, uint64_t id)
  {
    std::lock_guard lock(*costmap.getMutex());
    msg::CostmapChange change;
    change.width = costmap.getSizeInCellsX();
    change.height = costmap.getSizeInCellsY();
    change.resolution = costmap.getResolution();
    change.origin_x = costmap.getOriginX();
    change.origin_y = costmap.getOriginY();
    const size_t size = size_t{change.width} * change.height;
    if (told_.size() != size) {
      told_.assign(size, 0);
    } else {
      change.base_id = id_;
    }
    id_ = id;

    const uint8_t * cells = costmap.getCharMap();
    for (size_t begin = 0; begin < size; begin += kChunk) {
      const size_t length = std::min(kChunk, size - begin);
      if (std::memcmp(&told_[begin], cells + begin, length) == 0) {
        continue;
      }
      std::memcpy(&told_[begin], cells + begin, length);
      change.costs.insert(change.costs.end(), cells + begin, cells + begin + length);
      if (
        change.run_starts.empty() ||
        change.run_starts.back() + change.run_lengths.back() != begin) {
        change.run_starts.push_back(begin);
        change.run_lengths.push_back(0);
      }
      change.run_lengths.back() += length;
    }
    return change;
  }

  void forget() { told_.clear(); }

private:
  std::vector<uint8_t> told_;
  uint64_t id_ = 0;
};

// The parameters under the plugin's name, whatever they are called.
//
// They are copied as they change. To read them during a plan would deadlock with a change, which
// holds the parameters' lock while it waits for the plan to end.
class Block
{
public:
  Block(rclcpp_lifecycle::LifecycleNode & node, const std::string & name) : prefix_(name + ".")
  {
    rcl_interfaces::msg::ParameterDescriptor any_type;
    any_type.dynamic_typing = true;
    for (const auto & [key, value] :
         node.get_node_parameters_interface()->get_parameter_overrides()) {
      if (key.rfind(prefix_, 0) == 0 && !node.has_parameter(key)) {
        node.declare_parameter(key, value, any_type);
      }
    }
    take(node.get_parameters(node.list_parameters({name}, 0).names));
    on_change_ = node.add_on_set_parameters_callback([this](const auto & changes) {
      take(changes);
      return rcl_interfaces::msg::SetParametersResult().set__successful(true);
    });
  }

  std::vector<rcl_interfaces::msg::Parameter> messages()
  {
    std::lock_guard lock(mutex_);
    std::vector<rcl_interfaces::msg::Parameter> messages;
    for (const auto & [key, value] : values_) {
      messages.push_back(rclcpp::Parameter(key, value).to_parameter_msg());
    }
    return messages;
  }

private:
  void take(const std::vector<rclcpp::Parameter> & parameters)
  {
    std::lock_guard lock(mutex_);
    for (const auto & parameter : parameters) {
      if (parameter.get_name().rfind(prefix_, 0) == 0) {
        values_[parameter.get_name().substr(prefix_.size())] = parameter.get_parameter_value();
      }
    }
  }

  const std::string prefix_;
  std::mutex mutex_;
  std::map<std::string, rclcpp::ParameterValue> values_;
  rclcpp::node_interfaces::OnSetParametersCallbackHandle::SharedPtr on_change_;
};

// Calls the node from the planning thread, and gives up when the node falls silent.
class Connection
{
public:
  explicit Connection(rclcpp_lifecycle::LifecycleNode & node)
  {
    group_ = node.create_callback_group(rclcpp::CallbackGroupType::MutuallyExclusive, false);
    executor_.add_callback_group(group_, node.get_node_base_interface());
#if RCLCPP_VERSION_GTE(17, 0, 0)
    const rclcpp::ServicesQoS qos;
#else
    const auto qos = rmw_qos_profile_services_default;
#endif
    client_ = node.create_client<srv::PlanOnCostmap>("rs_planner/plan_on_costmap", qos, group_);
    cancel_ = rclcpp::create_publisher<std_msgs::msg::UInt64>(node, "rs_planner/cancel", 10);
    rclcpp::SubscriptionOptions options;
    options.callback_group = group_;
    heartbeat_ = node.create_subscription<std_msgs::msg::Empty>(
      "rs_planner/heartbeat", 1, [this](const std_msgs::msg::Empty &) { heard_ = Clock::now(); },
      options);
  }

  Response::SharedPtr call(const Request::SharedPtr & request, const std::function<bool()> & cancel)
  {
    const std::string service = client_->get_service_name();
    for (heard_ = Clock::now(); !client_->wait_for_service(kPoll);) {
      check(cancel, "no node offers " + service + ": rs_planner is absent, or is still starting");
    }
    auto future = client_->async_send_request(request);
    try {
      for (heard_ = Clock::now(); executor_.spin_until_future_complete(future, kPoll) !=
                                  rclcpp::FutureReturnCode::SUCCESS;) {
        check(cancel, service + " does not answer: the rs_planner node has died or is stuck");
      }
    } catch (const nav2_core::PlannerException &) {
      client_->remove_pending_request(future);
      cancel_->publish(std_msgs::msg::UInt64().set__data(request->id));
      throw;
    }
    return future.get();
  }

private:
  void check(const std::function<bool()> & cancel, const std::string & if_silent) const
  {
    if (!rclcpp::ok() || cancel()) {
      fail(Response::CANCELED, "the plan was cancelled");
    }
    if (Clock::now() - heard_ > kPatience) {
      fail(Response::UNKNOWN, if_silent);
    }
  }

  rclcpp::CallbackGroup::SharedPtr group_;
  rclcpp::executors::SingleThreadedExecutor executor_;
  rclcpp::Client<srv::PlanOnCostmap>::SharedPtr client_;
  rclcpp::Publisher<std_msgs::msg::UInt64>::SharedPtr cancel_;
  rclcpp::Subscription<std_msgs::msg::Empty>::SharedPtr heartbeat_;
  Clock::time_point heard_;
};

}  // namespace

class Nav2Planner : public nav2_core::GlobalPlanner
{
public:
  void configure(
    const rclcpp_lifecycle::LifecycleNode::WeakPtr & parent, std::string name,
    std::shared_ptr<tf2_ros::Buffer>,
    std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap) override
  {
    const auto node = parent.lock();
    name_ = node->get_node_base_interface()->get_fully_qualified_name() + ("." + name);
    clock_ = node->get_clock();
    costmap_ = costmap;
    block_ = std::make_unique<Block>(*node, name);
    connection_ = std::make_unique<Connection>(*node);
    std::random_device random;
    last_id_ = std::uniform_int_distribution<uint64_t>(0, INT64_MAX)(random);
  }

  void cleanup() override
  {
    connection_.reset();
    block_.reset();
    costmap_.reset();
  }

  void activate() override {}
  void deactivate() override {}

#ifdef RS_PLANNER_HUMBLE
  nav_msgs::msg::Path createPlan(const PoseStamped & start, const PoseStamped & goal) override
  {
    const auto cancel = [] { return false; };
#else
  nav_msgs::msg::Path createPlan(
    const PoseStamped & start, const PoseStamped & goal, std::function<bool()> cancel) override
  {
#endif
    auto response = connection_->call(request(start, goal), cancel);
    if (response->error_code == Response::COSTMAP_NEEDED) {
      changes_.forget();
      response = connection_->call(request(start, goal), cancel);
    }
    if (response->error_code != Response::NONE) {
      fail(response->error_code, response->message);
    }
    return path(response->poses);
  }

private:
  Request::SharedPtr request(const PoseStamped & start, const PoseStamped & goal)
  {
    auto request = std::make_shared<Request>();
    request->client = name_;
    request->id = ++last_id_;
    request->parameters = block_->messages();
    request->costmap = changes_.next(*costmap_->getCostmap(), request->id);
    for (const auto & vertex : costmap_->getRobotFootprint()) {
      request->footprint.insert(request->footprint.end(), {vertex.x, vertex.y});
    }
    request->start = start.pose;
    request->goal = goal.pose;
    return request;
  }

  nav_msgs::msg::Path path(const std::vector<double> & numbers) const
  {
    nav_msgs::msg::Path path;
    path.header.frame_id = costmap_->getGlobalFrameID();
    path.header.stamp = clock_->now();
    path.poses.resize(numbers.size() / 3);
    auto number = numbers.begin();
    for (auto & stamped : path.poses) {
      stamped.header = path.header;
      stamped.pose.position.x = *number++;
      stamped.pose.position.y = *number++;
      const double yaw = *number++;
      stamped.pose.orientation.z = std::sin(0.5 * yaw);
      stamped.pose.orientation.w = std::cos(0.5 * yaw);
    }
    return path;
  }

  std::string name_;
  rclcpp::Clock::SharedPtr clock_;
  std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap_;
  std::unique_ptr<Block> block_;
  std::unique_ptr<Connection> connection_;
  CostmapChanges changes_;
  uint64_t last_id_ = 0;
};

}  // namespace rs_planner

PLUGINLIB_EXPORT_CLASS(rs_planner::Nav2Planner, nav2_core::GlobalPlanner)
